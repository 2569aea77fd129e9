from libc.stdint cimport int64_t, uint8_t

from gapindex.native.compiled cimport vector


cdef class CheckedFile:
    cdef readonly object path
    cdef readonly int64_t size
    cdef object stored  # This is the storage's StoredBytes.
    cdef bint is_remote
    cdef Py_buffer view
    cdef const uint8_t* data
    cdef str checksums
    cdef vector[uint8_t] verified

    cpdef expect(self, int64_t start, int64_t end)
    cdef const uint8_t* checked(self, int64_t start, int64_t end) except NULL
    cdef const uint8_t* checked_list(self, int64_t start, int64_t end) except NULL
    cdef int verify_pieces(self, size_t first, size_t end, bint again) except -1
