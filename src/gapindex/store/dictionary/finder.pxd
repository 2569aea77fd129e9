from gapindex.sets.id_set cimport IdSet
from gapindex.store.dictionary.term_block cimport TermBlock


cdef class Finder:
    cdef object pages
    cdef readonly object universe
    cdef list first_terms, loaded

    cdef Py_ssize_t page_of(self, bytes term) except -2
    cdef TermBlock page(self, Py_ssize_t number, bint with_details)
    cpdef IdSet term(self, bytes term)
    cpdef IdSet prefix(self, bytes prefix)
    cpdef list terms_with(self, bytes prefix)
    cpdef IdSet phrase(self, list words, IdSet holders)
    cdef list ranges_with(self, bytes prefix)
