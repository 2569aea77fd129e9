"""Finding where JSON values end, by their quotes and brackets alone. Whoever parses a value checks the rest."""

from libc.stdint cimport uint8_t
from libc.string cimport memchr

from gapindex.native.compiled cimport count_work
from gapindex.native.terms cimport Text, text_of


cdef struct JsonCursor:
    const uint8_t* at
    const uint8_t* end
    uint8_t* scratch  # Strings that are not wanted are copied here.


cdef struct Nesting:
    Py_ssize_t depth
    bint in_string
    bint is_escaped  # The data so far ended with a backslash that escapes the next byte.


cdef JsonCursor cursor_in(bytes data, size_t start) except *:
    cdef Text text = text_of(data)
    return JsonCursor(text.data + min(start, text.size), text.data + text.size, NULL)


cdef inline uint8_t peek(JsonCursor* cursor) noexcept nogil:
    """Skip white space, and return the next byte, or 0 at the end."""
    while cursor.at < cursor.end and cursor.at[0] in b" \t\r\n":
        cursor.at += 1
    return cursor.at[0] if cursor.at < cursor.end else 0


cdef inline bint accept(JsonCursor* cursor, uint8_t byte) noexcept nogil:
    if peek(cursor) != byte:
        return False
    cursor.at += 1
    return True


cdef inline void pass_quote(JsonCursor* cursor, Nesting* nesting) noexcept nogil:
    """Inside a string, move past the next quote or to the end. A quote after an odd number of backslashes is text."""
    cursor.at += nesting.is_escaped
    cdef const uint8_t* quote = <const uint8_t*>memchr(cursor.at, c'"', cursor.end - cursor.at)
    cdef const uint8_t* stop = cursor.end if quote == NULL else quote
    cdef const uint8_t* escapes = stop
    while escapes > cursor.at and (escapes - 1)[0] == c"\\":
        escapes -= 1
    cdef bint is_odd = (stop - escapes) % 2
    nesting.in_string, nesting.is_escaped = quote == NULL or is_odd, quote == NULL and is_odd
    cursor.at = stop + (quote != NULL)


cdef inline bint pass_nested(JsonCursor* cursor, Nesting* nesting) noexcept nogil:
    """Move past a string, array or object. If the data ends first, return False; `nesting` then says how to go on."""
    cdef uint8_t byte
    while cursor.at < cursor.end:
        if nesting.in_string:
            pass_quote(cursor, nesting)
        else:
            byte = cursor.at[0]
            cursor.at += 1
            nesting.in_string = byte == c'"'
            nesting.depth += (byte in b"[{") - (byte in b"]}")
        if nesting.depth <= 0 and not nesting.in_string:
            return True
    return False


cdef int pass_value(JsonCursor* cursor) except -1 nogil:
    """Move past any value. Return False if the data ends first."""
    cdef const uint8_t* start = cursor.at
    cdef Nesting nesting = Nesting(0, False, False)
    if peek(cursor) not in b'"[{':
        while cursor.at < cursor.end and cursor.at[0] not in b",]} \t\r\n":
            cursor.at += 1
        return cursor.at < cursor.end
    cdef bint is_whole = pass_nested(cursor, &nesting)
    count_work(cursor.at - start)
    return is_whole


def value_end(bytes data not None, size_t start):
    """Return the end of the value that begins at `start`, or None if the data ends first."""
    cdef JsonCursor cursor = cursor_in(data, start)
    return cursor.at - text_of(data).data if pass_value(&cursor) else None


def objects_end(bytes data not None, size_t start, bint with_commas):
    """Return the end of the last whole object among those that follow each other from `start`."""
    cdef JsonCursor cursor = cursor_in(data, start)
    cdef const uint8_t* end = cursor.at
    with nogil:
        while peek(&cursor) == c"{" and pass_value(&cursor):
            end = cursor.at
            if with_commas and not accept(&cursor, c","):
                break
    return end - text_of(data).data


cdef class OpenValue:
    """Follows one long value from its start through the blocks of a file, as `TextBuffer.extend` needs."""

    cdef Nesting nesting

    def may_end(self, bytes block not None):
        cdef JsonCursor cursor = cursor_in(block, 0)
        return pass_nested(&cursor, &self.nesting)
