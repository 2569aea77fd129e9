# The escape sequences that colour a log. Left in, their last letter would join the next word.

from libc.stdint cimport uint8_t

from gapindex.native.terms cimport Text


cdef enum:
    ESCAPE = 0x1B


cdef inline bint may_be_in_code(uint8_t byte) noexcept nogil:
    """Besides letters and digits."""
    return byte == ESCAPE or byte == c"[" or byte == c"(" or c":" <= byte <= c"?"


cdef inline size_t end_of_code(Text text, size_t start) noexcept nogil:
    """Where the code that starts at `start` ends, or `start` if there is none: ESC [ parameters letter, or ESC ( B."""
    cdef size_t at = start + 2
    if at >= text.size or text.data[start] != ESCAPE or text.data[start + 1] not in (c"[", c"("):
        return start
    while text.data[start + 1] == c"[" and at + 1 < text.size and c"0" <= text.data[at] <= c"?":
        at += 1
    return at + 1 if c"a" <= text.data[at] | 0x20 <= c"z" else start


cdef inline bint is_colour(Text text, size_t start, size_t end) noexcept nogil:
    """Such a code vanishes, as grep sets them inside words. Any other, such as a move of the cursor, is a space."""
    return text.data[start + 1] == c"(" or text.data[end - 1] in (c"m", c"K")


cdef inline size_t strip_codes(Text text, uint8_t* out) noexcept nogil:
    """Return the size of the copy."""
    cdef size_t end, at = 0, size = 0
    while at < text.size:
        end = end_of_code(text, at)
        if end == at:
            out[size] = text.data[at]
            at, size = at + 1, size + 1
        else:
            out[size] = c" "
            size += not is_colour(text, at, end)
            at = end
    return size
