from libc.stdint cimport uint64_t


cdef int count_work(uint64_t work) except -1 nogil
