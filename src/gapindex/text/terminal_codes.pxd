# Terminal codes are the escape sequences that colour a log. If one were kept, its last letter would join the next word.

from libc.stdint cimport uint8_t

from gapindex.native.terms cimport Text


cdef enum:
    ESCAPE = 0x1B


cdef inline bint may_be_in_code(uint8_t byte) noexcept nogil:
    """Say whether a byte other than a letter or a digit can be part of a terminal code."""
    return byte == ESCAPE or byte == c"[" or byte == c"(" or c":" <= byte <= c"?"


cdef inline size_t end_of_code(Text text, size_t start) noexcept nogil:
    """Return the end of the code at `start`, or `start` if none. A code is ESC [ parameters letter, or ESC ( letter."""
    cdef size_t at = start + 2
    if at >= text.size or text.data[start] != ESCAPE or text.data[start + 1] not in (c"[", c"("):
        return start
    while text.data[start + 1] == c"[" and at + 1 < text.size and c"0" <= text.data[at] <= c"?":
        at += 1
    return at + 1 if c"a" <= text.data[at] | 0x20 <= c"z" else start


cdef inline bint is_colour(Text text, size_t start, size_t end) noexcept nogil:
    """Say whether a code only styles text. Those vanish, as grep puts them inside words. Others become a space."""
    return text.data[start + 1] == c"(" or text.data[end - 1] in (c"m", c"K")


cdef inline size_t strip_codes(Text text, uint8_t* out) noexcept nogil:
    """Copy the text to `out` without its terminal codes, and return the size of the copy."""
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
