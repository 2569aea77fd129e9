"""Finding the block of a CSV or TSV file in which a long row may end, without keeping the blocks before it."""

from libc.stdint cimport uint8_t

from gapindex.native.terms cimport Text, text_of


cdef enum PlaceInRow:
    CELL_START, BARE, QUOTED, AFTER_QUOTE, AFTER_CELL


cdef class OpenRow:
    """Follows one row from its start through the blocks of a file, as `TextBuffer.extend` needs."""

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
