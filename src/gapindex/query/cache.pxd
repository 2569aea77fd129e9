from gapindex.sets.id_set cimport MaterializedSet, IdSet
from gapindex.store.dictionary.finder cimport Finder


cdef class CacheEntry:
    cdef bytes term
    cdef MaterializedSet materialized  # None until the term is asked for again
    cdef bint used  # since the eviction last came by


cdef class ListCache:
    cdef object queue
    cdef size_t capacity
    cdef readonly size_t nbytes

    cdef IdSet term(self, Finder finder, dict entries, bytes term)
    cdef int evict(self) except -1
