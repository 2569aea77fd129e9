# These functions work on eight bytes of text at a time, held in one 64-bit word.

from libc.stdint cimport uint8_t, uint64_t


cdef extern from * nogil:
    const uint64_t EACH_BYTE "0x0101010101010101ULL"
    const uint64_t HIGH_BITS "0x8080808080808080ULL"


cdef inline uint64_t in_range(uint64_t ascii, uint8_t first, uint8_t last) noexcept nogil:
    """Return a word with the high bit set in each byte that is from `first` to `last`. All bytes must be ASCII."""
    return (ascii + EACH_BYTE * (128 - first)) & ~(ascii + EACH_BYTE * (127 - last)) & HIGH_BITS


cdef inline uint8_t gather_high_bits(uint64_t word) noexcept nogil:
    """Pack the high bits of the eight bytes into one byte. All other bits of the word must be 0."""
    return (word >> 7) * 0x0102040810204080ULL >> 56
