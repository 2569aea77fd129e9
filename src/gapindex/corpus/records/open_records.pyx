"""Following one long record through the blocks of a file, to learn in which it may end without keeping the others.

A wrong "may end" only costs memory, since the format's parser has the last word. A missed end would refuse sound input.
"""

from libc.stdint cimport uint8_t

from gapindex.native.terms cimport Text, text_of


cdef enum PlaceInRow:
    CELL_START, BARE, QUOTED, AFTER_QUOTE, AFTER_CELL


cdef class OpenRow:
    """A row of CSV or TSV, from its start."""

    cdef uint8_t delimiter
    cdef PlaceInRow place

    def __init__(self, bytes delimiter not None):
        self.delimiter, self.place = ord(delimiter), CELL_START

    def may_end(self, bytes block not None):
        cdef Text text = text_of(block)
        cdef PlaceInRow place = self.place
        cdef uint8_t byte
        for byte in text.data[:text.size]:
            if place == QUOTED:
                if byte == c'"':
                    place = AFTER_QUOTE
            elif byte == c"\n":
                return True
            elif byte == self.delimiter:
                place = CELL_START
            elif place == BARE:
                continue
            elif byte == c" ":
                place = CELL_START if place == CELL_START else AFTER_CELL
            elif byte == c'"' and place != AFTER_CELL:
                place = QUOTED
            elif place == CELL_START:
                place = BARE
            else:  # The quotes did not enclose the cell, so a line break between them may have ended the row.
                return True
        self.place = place
        return False


cdef class OpenValue:
    """A JSON value, from its start."""

    cdef Py_ssize_t depth
    cdef bint in_string, is_escaped

    def may_end(self, bytes block not None):
        cdef Text text = text_of(block)
        cdef size_t at = 0
        cdef uint8_t byte
        while at < text.size:
            if self.in_string and not self.is_escaped:
                while at + 1 < text.size and text.data[at] not in b'"\\':
                    at += 1
            byte = text.data[at]
            at += 1
            if self.is_escaped:
                self.is_escaped = False
            elif byte == c"\\":
                self.is_escaped = self.in_string
            elif byte == c'"':
                self.in_string = not self.in_string
            elif not self.in_string:
                self.depth += (byte in b"[{") - (byte in b"]}")
            if self.depth <= 0 and not self.in_string:
                return True
        return False
