cdef class TermDictionary(Dictionary):
    cdef readonly dict files
    cdef ListCoding coding
    cdef bint has_block_maxima

    cdef Extents extents(self, size_t first, size_t end, size_t place)
    cdef int add_details(self, TermBlock block, size_t first, size_t end) except -1
    cpdef TermBlock read_blocks(self, size_t first, size_t end, bint with_details)
    cdef TermBlock read_terms(self, size_t first, size_t end)
    cdef TermBlock block(self, size_t number, bint with_details)
