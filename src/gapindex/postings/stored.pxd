from libc.stdint cimport uint64_t

from gapindex.native.vectors cimport vector
from gapindex.postings.cursor cimport List
from gapindex.postings.sets cimport IdSet


cdef class Stored(IdSet):
    cdef List ids
    cdef object owner  # of the bytes


cdef Stored stored(const List* ids, owner)
cdef IdSet stored_union(vector[List]& lists, uint64_t universe, owner)
