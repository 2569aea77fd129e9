from libc.stdint cimport uint64_t

from gapindex.sets.filtering cimport Ids, Words


cdef class IdSet:
    cdef readonly uint64_t universe
    cdef readonly uint64_t bound  # it has no more ids than this
    cdef bint exact  # nor fewer
    cdef uint64_t cost  # roughly how many ids or words it takes to work it out
    cdef bint dense  # it is cheaper to have as a bitmap than as an array

    cdef int collect(self, Ids& out) except -1 nogil
    cdef int into_bitmap(self, uint64_t* words) except -1 nogil
    cdef const uint64_t* bitmap(self, Words& scratch) except NULL nogil
    cdef int filter(self, Ids& candidates, bint wanted) except -1 nogil
    cdef uint64_t size(self) except? 0 nogil


cdef class MaterializedSet(IdSet):
    cdef Ids ids
    cdef Words words  # in place of the ids, if dense
    cdef readonly size_t nbytes


cpdef MaterializedSet empty_set(uint64_t universe)
cpdef MaterializedSet materialize(IdSet source)
cdef object to_array(Ids& ids)


cdef inline size_t words_for(uint64_t universe) noexcept nogil:
    return (universe + 63) // 64
