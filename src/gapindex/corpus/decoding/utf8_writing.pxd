from libc.stdint cimport uint8_t, uint32_t


cdef inline uint8_t* write_code_point(uint8_t* out, uint32_t code) noexcept nogil:
    """Write a character as UTF-8, which takes up to four bytes, and return the place after it."""
    cdef uint32_t i, more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000)
    out[0] = code >> 6 * more | (0xFF80 >> more if more else 0)
    for i in range(1, more + 1):
        out[i] = 0x80 | code >> 6 * (more - i) & 0x3F
    return out + 1 + more
