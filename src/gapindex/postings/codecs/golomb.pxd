from libc.stdint cimport uint8_t, uint32_t, uint64_t

from gapindex.native.words cimport bit_length
from gapindex.postings.bits cimport BitWriter
from gapindex.postings.codecs.block_codec cimport Decoded, GolombCode


cdef int put_golomb_block(BitWriter* out, const uint32_t* values, unsigned count, GolombCode code) except -1 nogil
cdef Decoded decode_golomb(
    const uint8_t* data, size_t nbytes, unsigned start, unsigned count, GolombCode code, uint32_t low, uint32_t* out
) noexcept nogil


cdef inline GolombCode golomb_code(uint32_t m) noexcept nogil:
    """Return the code for m. No value can be coded with m = 0, for which every field is 0."""
    cdef unsigned full_width = bit_length(m - 1)
    if m <= 1:
        return GolombCode(m, 0, m)  # With m = 1 there is no remainder: the head is empty and below the cutoff.
    return GolombCode(m, full_width - 1, (<uint64_t>1 << full_width) - m)
