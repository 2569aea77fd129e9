from libc.stdint cimport uint8_t, uint32_t, uint64_t


cdef int permute(const uint8_t* data, size_t nbytes, uint64_t count, uint32_t* ids, size_t total) except -1 nogil
