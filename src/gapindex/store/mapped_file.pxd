from libc.stdint cimport int64_t, uint8_t

from gapindex.native.compiled cimport vector


cdef class MappedFile:
    cdef readonly str path
    cdef readonly int64_t size
    cdef const uint8_t* data
    cdef str checksums
    cdef vector[uint8_t] verified

    cdef const uint8_t* checked(self, int64_t start, int64_t end) except NULL
    cdef const uint8_t* checked_list(self, int64_t start, int64_t end) except NULL
    cdef int verify_piece(self, size_t piece) except -1
