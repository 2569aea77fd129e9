from libc.stdint cimport uint8_t

from gapindex.native.terms cimport Text


cdef inline size_t after_character(Text text, size_t at) noexcept nogil:
    at += 1
    while at < text.size and text.data[at] & 0xC0 == 0x80:
        at += 1
    return at


cdef inline bint fits_wildcard(Text pattern, Text term) noexcept nogil:
    """Say whether the term matches the pattern, in which * is any run of characters and ? is any one character.

    The byte 0xFE, which UTF-8 never has, stands for a real question mark. Only the latest * is ever extended, so the
    time is at most the product of the two sizes.
    """
    cdef size_t place = 0, at = 0, after_star = 0, star_end = 0
    cdef uint8_t symbol
    while at < term.size:
        symbol = pattern.data[place] if place < pattern.size else 0xFF
        if symbol == c"*":
            place = after_star = place + 1
            star_end = at
        elif symbol == c"?" or term.data[at] == (c"?" if symbol == 0xFE else symbol):
            place, at = place + 1, after_character(term, at) if symbol == c"?" else at + 1
        elif after_star:
            place, at = after_star, after_character(term, star_end)
            star_end = at
        else:
            return False
    while place < pattern.size and pattern.data[place] == c"*":
        place += 1
    return place == pattern.size
