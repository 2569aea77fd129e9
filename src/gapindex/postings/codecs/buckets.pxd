from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t

from gapindex.native.words cimport bit_length
from gapindex.postings.bits cimport BitWriter
from gapindex.postings.codecs.block_codec cimport Decoded


cdef enum:
    SCALES = 66


cdef int put_buckets(BitWriter* out, const uint32_t* values, unsigned count, unsigned scale) except -1 nogil
cdef Decoded decode_buckets(
    const uint8_t* data, size_t nbytes, unsigned count, unsigned scale, uint32_t low, uint32_t* out
) noexcept nogil
cdef Decoded decode_bucket_gaps(const uint8_t* data, size_t nbytes, unsigned scale, uint16_t* gaps) noexcept nogil


cdef inline unsigned scale_of(uint64_t span, unsigned gaps) noexcept nogil:
    """Twice the logarithm of the mean gap, roughly. The mean must be from 1 to 2**32."""
    cdef uint64_t sixteenths = span // 8 if gaps == 128 else 16 * span // gaps
    cdef unsigned top = bit_length(sixteenths) - 1
    return 2 * (top - 4) + (sixteenths >> (top - 1) & 1)
