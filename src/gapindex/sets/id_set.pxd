from libc.stdint cimport int64_t, uint64_t


cdef enum:
    BRIEF = 8192  # work that costs less keeps the GIL: among threads, handing it over and back would take longer


cdef class IdSet:
    # A set of ids below `universe`, worked out when it is asked. It never changes, so threads may share it, and no
    # method needs the GIL. Any may raise MalformedListError, MemoryError or an interrupt; the arguments are then junk.
    # A kind of set overrides `collect`, or `into_bitmap`, or `bitmap` if it is dense, and whatever else it does better.
    cdef readonly uint64_t universe
    cdef readonly uint64_t bound  # it has no more ids than this; 0 means that it is empty
    cdef bint exact  # nor fewer
    cdef uint64_t cost  # roughly how many ids or words it takes to work it out
    cdef bint dense  # it is cheaper to have as a bitmap than as an array

    # Puts the ids in `out`, ascending, in place of what it held.
    cdef int collect(self, Ids& out) except -1 nogil

    # Sets the ids' bits and leaves the others. `words` covers the universe, and has one spare word that stays 0.
    cdef int into_bitmap(self, uint64_t* words) except -1 nogil

    # The set's own bitmap if it has one, or else one made in `scratch`. It lasts as long as both do.
    cdef const uint64_t* bitmap(self, Words& scratch) except NULL nogil

    # Keeps the candidates that are in the set, or with `wanted` false those that are not. They ascend, lie inside the
    # universe, and may be none.
    cdef int filter(self, Ids& candidates, bint wanted) except -1 nogil

    # How many ids there are. Signed, since Cython would take the GIL to tell a count from an error of the same value.
    cdef int64_t size(self) except -1 nogil


cdef class MaterializedSet(IdSet):
    cdef Ids ids
    cdef Words words  # in place of the ids, if dense
    cdef readonly size_t nbytes


cpdef MaterializedSet empty_set(uint64_t universe)
cdef MaterializedSet array_set(Ids& ids, uint64_t universe)
cpdef MaterializedSet materialize(IdSet source)
cdef object to_array(Ids& ids)


cdef inline size_t words_for(uint64_t universe) noexcept nogil:
    return (universe + 63) // 64
