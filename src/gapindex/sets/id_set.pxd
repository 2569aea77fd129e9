from libc.stdint cimport int64_t, uint64_t


cdef enum:
    BRIEF = 8192  # Work that costs less than this keeps the GIL, because releasing and retaking it would take longer.


cdef class IdSet:
    # This is a set of ids below `universe`, computed on demand. It never changes, so threads may share it. No method
    # needs the GIL. Any may raise MalformedListError, MemoryError or an interrupt, leaving its arguments undefined.
    # A subclass overrides `collect`, or `into_bitmap`, or `bitmap` if it is dense, and whatever else it does better.
    cdef readonly uint64_t universe
    cdef readonly uint64_t bound  # The set has at most this many ids.
    cdef bint exact  # The set has exactly `bound` ids.
    cdef uint64_t cost  # Computing the set takes roughly this many ids or words of work.
    cdef bint dense  # The set is cheaper to get as a bitmap than as an array.

    # Replace the contents of `out` with the ids, in ascending order.
    cdef int collect(self, Ids& out) except -1 nogil

    # Set the ids' bits and leave the others. `words` covers the universe, and has one spare word that stays 0.
    cdef int into_bitmap(self, uint64_t* words) except -1 nogil

    # Return the set's own bitmap, or one made in `scratch`. It is valid while both the set and `scratch` live.
    cdef const uint64_t* bitmap(self, Words& scratch) except NULL nogil

    # Keep the candidates that are in the set or, if `wanted` is false, those that are not. The candidates must ascend
    # and lie inside the universe. There may be none.
    cdef int filter(self, Ids& candidates, bint wanted) except -1 nogil

    # Return the number of ids. If it were unsigned, Cython would take the GIL to tell a count from the error value.
    cdef int64_t size(self) except -1 nogil


cdef class MaterializedSet(IdSet):
    cdef Ids ids
    cdef Words words  # A dense set uses this instead of `ids`.
    cdef readonly size_t nbytes


cpdef MaterializedSet empty_set(uint64_t universe)
cdef MaterializedSet array_set(Ids& ids, uint64_t universe)
cpdef MaterializedSet materialize(IdSet source)
cdef object to_array(Ids& ids)


cdef inline size_t words_for(uint64_t universe) noexcept nogil:
    return (universe + 63) // 64
