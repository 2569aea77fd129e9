from libc.stdint cimport uint8_t, uint32_t, uint64_t

from gapindex.postings.bits cimport BitWriter


cdef extern from "gapindex/postings/codecs/golomb_avx2.h" nogil:
    struct Golomb:
        uint32_t m
        uint32_t width
        uint32_t cutoff

    struct Decoded:
        uint64_t end
        uint64_t span


cdef Golomb golomb_code(uint32_t m) noexcept nogil
cdef int put_golomb(BitWriter* out, const uint32_t* values, unsigned count, Golomb code) except -1 nogil
cdef uint64_t measure_rice(const uint8_t* data, size_t nbytes, unsigned count, Golomb code) noexcept nogil
cdef Decoded decode_golomb(
    const uint8_t* data, size_t nbytes, unsigned start, unsigned count, Golomb code, uint32_t low, uint32_t* out
) noexcept nogil
