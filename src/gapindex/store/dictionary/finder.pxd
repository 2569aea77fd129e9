from gapindex.postings.compiled cimport Word
from gapindex.sets.compiled cimport IdSet


cdef class Finder:
    cdef TermDictionary dictionary

    cpdef IdSet term(self, bytes term)

    # A set of terms is passed as ranges of the dictionary's rows: a list of (block number, first row, end row).
    cpdef list rows_of(self, bytes term)
    cpdef list rows_between(self, bytes least, bytes beyond)
    cdef list selected_rows(self, list rows, size_t skipped, select)
    cpdef IdSet any_term(self, list rows)
    cdef int add_terms(self, list rows, bint with_positions, Word* word) except -1
