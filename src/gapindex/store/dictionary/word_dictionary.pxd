cdef class WordDictionary(Dictionary):
    cdef readonly CheckedFile file
    cdef TermDictionary stems

    cpdef list stem_rows(self, list rows)
