from libc.stdint cimport uint64_t

from gapindex.native.vectors cimport vector
from gapindex.postings.cursor cimport EncodedList
from gapindex.sets.id_set cimport IdSet


cdef class CompressedSet(IdSet):
    cdef EncodedList ids
    cdef object owner  # of the bytes


cdef CompressedSet compressed_set(const EncodedList* ids, owner)
cdef IdSet compressed_union(vector[EncodedList]& lists, uint64_t universe, owner)
