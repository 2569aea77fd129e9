from libc.stdint cimport int64_t, uint64_t


cdef enum:
    BRIEF = 8192  # Work that costs less than this keeps the GIL, because releasing and retaking it would take longer.
    WINDOW_STEP = 1024


cdef struct Window:
    # These are the ids [low, high). In a window that is given to an IdSet, `low` is a multiple of WINDOW_STEP, and so
    # is `high` unless it ends the universe.
    uint64_t low
    uint64_t high


cdef class IdSet:
    # This is a set of ids below `universe`, computed on demand. It never changes, so threads may share it. No method
    # needs the GIL. Any may raise MalformedListError, MemoryError or an interrupt, leaving its arguments undefined.
    # A subclass overrides `collect`, or `into_bitmap`, or `bitmap` if it is dense, and whatever else it does better.
    cdef readonly uint64_t universe
    cdef readonly uint64_t bound  # The set has at most this many ids.
    cdef bint exact  # The set has exactly `bound` ids.
    cdef uint64_t cost  # Computing the set takes roughly this many ids or words of work.
    cdef uint64_t window_cost  # Each further window adds this much, mostly for blocks that are decoded again.
    cdef bint dense  # The set is cheaper to get as a bitmap than as an array.

    # Replace the contents of `out` with the ids in the window, in ascending order.
    cdef int collect(self, Window window, Ids& out) except -1 nogil

    # Set the ids' bits and leave the others. `words` covers the window, and has one spare word that stays 0.
    cdef int into_bitmap(self, Window window, uint64_t* words) except -1 nogil

    # Return the window's part of the set's own bitmap, or one made in `scratch`. It is valid while both live.
    cdef const uint64_t* bitmap(self, Window window, Words& scratch) except NULL nogil

    # Keep the candidates that are in the set or, if `wanted` is false, those that are not. The candidates must ascend
    # and lie inside the universe. There may be none.
    cdef int filter(self, Ids& candidates, bint wanted) except -1 nogil

    # Return the number of ids. If it were unsigned, Cython would take the GIL to tell a count from the error value.
    cdef int64_t size(self, Window window) except -1 nogil


cdef class MaterializedSet(IdSet):
    cdef Ids ids
    cdef Words words  # A dense set uses this instead of `ids`.
    cdef readonly size_t nbytes


cpdef MaterializedSet empty_set(uint64_t universe)
cdef MaterializedSet array_set(Ids& ids, uint64_t universe)
cpdef MaterializedSet materialize(IdSet source)
cdef object to_array(Ids& ids)

# Return how many ids wide the set's windows should be, so that each one's arrays stay in the processor's cache.
cdef uint64_t window_width(IdSet source) noexcept nogil
# These two work through the whole universe, a window at a time.
cdef int collect_all(IdSet source, Ids& out) except -1 nogil
cdef int64_t count_all(IdSet source) except -1 nogil


cdef inline size_t words_for(uint64_t universe) noexcept nogil:
    return (universe + 63) // 64


cdef inline size_t words_in(Window window) noexcept nogil:
    return words_for(window.high - window.low)


cdef inline Window window_at(uint64_t low, uint64_t width, uint64_t universe) noexcept nogil:
    return Window(low, min(low + (width + WINDOW_STEP - 1) // WINDOW_STEP * WINDOW_STEP, universe))


cdef inline uint64_t share_in(Window window, uint64_t amount, uint64_t universe) noexcept nogil:
    """Return the window's part of an amount, supposing that it is spread evenly."""
    return <uint64_t>(<double>amount * (window.high - window.low) / max(universe, 1))
