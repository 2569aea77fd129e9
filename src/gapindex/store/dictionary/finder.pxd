from gapindex.postings.positions cimport Word
from gapindex.sets.id_set cimport IdSet
from gapindex.store.dictionary.term_dictionary cimport TermDictionary


cdef class Finder:
    cdef TermDictionary dictionary

    cpdef IdSet term(self, bytes term)

    # Several terms are given as rows of the dictionary: a list of (block number, first row, end row).
    cpdef list rows_of(self, bytes term)
    cpdef list rows_between(self, bytes least, bytes beyond)
    cpdef list rows_fitting(self, list rows, bytes pattern, size_t ignored)
    cpdef list texts_of(self, list rows)
    cpdef IdSet any_term(self, list rows)
    cdef int add_terms(self, list rows, bint with_positions, Word* word) except -1
