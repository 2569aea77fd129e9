# A varint has seven bits in each byte, the lowest first. The top bit of a byte says that another follows.

from libc.stdint cimport uint8_t, uint64_t


cdef enum:
    LONGEST_VARINT = 10
    VARINT_IS_CUT = 0
    VARINT_OVERFLOWS = -1


cdef inline int read_varint(const uint8_t* data, size_t size, uint64_t* value) noexcept nogil:
    """Return the bytes read, VARINT_IS_CUT if the data ends too soon, or VARINT_OVERFLOWS beyond 64 bits."""
    cdef uint64_t found = 0
    cdef size_t i
    for i in range(size):
        if i == LONGEST_VARINT - 1 and data[i] > 1:
            return VARINT_OVERFLOWS
        found |= <uint64_t>(data[i] & 0x7F) << 7 * i
        if data[i] < 0x80:
            value[0] = found
            return i + 1
    return VARINT_IS_CUT
