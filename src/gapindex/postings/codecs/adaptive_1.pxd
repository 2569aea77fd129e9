from libc.stdint cimport uint8_t, uint32_t, uint64_t

from gapindex.postings.bits cimport BitWriter


cdef int put_adaptive(
    BitWriter* out, BitWriter* trials, const uint32_t* ids, unsigned count, uint64_t low, uint64_t high
) except -1 nogil
cdef bint decode_adaptive(
    const uint8_t* data, size_t nbytes, unsigned count, uint64_t low, uint64_t high, uint32_t* out
) noexcept nogil
cdef void to_gaps(const uint32_t* ids, unsigned count, uint32_t low, uint32_t* gaps) noexcept nogil
cdef int put_interpolative(
    BitWriter* out, const uint32_t* ids, unsigned count, uint64_t low, uint64_t high
) except -1 nogil
