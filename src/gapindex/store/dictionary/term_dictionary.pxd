from libc.stdint cimport uint64_t

from gapindex.native.compiled cimport ClockCache, vector


cdef class BlockIndex:
    cdef readonly PageReader table
    cdef readonly list first_terms, offsets  # Each block has a first term, and an offset in each file of lists.
    cdef vector[uint64_t] keys  # the first terms' sort keys
    cdef readonly uint64_t block_rows


cdef class TermDictionary:
    cdef readonly dict files
    cdef ListCoding coding
    cdef bint has_block_maxima
    cdef ClockCache cache
    cdef dict entries
    cdef BlockIndex loaded_index

    cpdef BlockIndex index(self)
    cdef Extents extents(self, size_t first, size_t end, size_t place)
    cdef int add_details(self, TermBlock block, size_t first, size_t end) except -1
    cpdef TermBlock read_blocks(self, size_t first, size_t end, bint with_details)
    cdef Py_ssize_t block_of(self, bytes term) except -2
    cdef TermBlock read_terms(self, size_t first, size_t end)
    cdef TermBlock terms(self, size_t number)
    cdef TermBlock block(self, size_t number, bint with_details)
