from libc.stdint cimport uint32_t, uint64_t

from gapindex.native.compiled cimport vector
from gapindex.postings.compiled cimport EncodedList


cdef class CompressedSet(IdSet):
    cdef EncodedList ids
    cdef object owner  # This keeps the list's bytes alive.


cdef CompressedSet compressed_set(const EncodedList* ids, owner)
cpdef CompressedSet from_bytes(bytes data, uint64_t count, int codec_id, uint32_t m, uint64_t universe)
cdef IdSet compressed_union(vector[EncodedList]& lists, uint64_t universe, owner)
