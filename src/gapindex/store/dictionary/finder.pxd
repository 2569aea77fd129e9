from gapindex.postings.compiled cimport Word
from gapindex.sets.compiled cimport IdSet


cdef class Finder:
    cdef readonly TermDictionary dictionary
    cdef readonly WordDictionary words  # Only a stemmed segment of format 3 has them.

    cpdef IdSet term(self, bytes term)

    cpdef list rows_of(self, bytes term)
    cpdef IdSet any_term(self, list rows)
    cdef int add_terms(self, list rows, bint with_positions, Word* word) except -1


cpdef list distinct_rows(list rows)
