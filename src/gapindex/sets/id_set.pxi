"""An IdSet is a set of ids that is computed on demand, without the GIL.

A set can be read in three ways: as an array (`collect`), as a bitmap (`into_bitmap`, `bitmap`), or as a filter on other
ids (`filter`). Each subclass overrides the ways that it does well, and the base class derives the rest from them.

A set is read a window of ids at a time. That keeps its arrays small, lets a search stop early, and gives threads their
shares.
"""

from libc.stdint cimport uint32_t
from libcpp.algorithm cimport lower_bound

from gapindex.native.compiled cimport count_bits, count_work, list_bits, set_bits, take_ids


cdef enum:
    WINDOW_WORK = 1 << 16
    WIDEST_WINDOW = 1 << 20  # This bounds the memory that a window takes when its ids are crowded together.
    WASTE_SHARE = 32  # Opening further windows may add one part in this many to the work.


cdef class IdSet:
    cdef int collect(self, Window window, Ids& out) except -1 nogil:
        cdef Words scratch
        return list_bits(self.bitmap(window, scratch), words_in(window), window.low, out)

    cdef int into_bitmap(self, Window window, uint64_t* words) except -1 nogil:
        cdef Ids ids
        cdef Words scratch
        cdef const uint64_t* own
        cdef size_t i
        if self.dense:
            own = self.bitmap(window, scratch)
            for i in range(words_in(window)):
                words[i] |= own[i]
            return count_work(words_in(window))
        self.collect(window, ids)
        set_bits(words, window.low, ids.data(), ids.size())
        return count_work(ids.size())

    cdef const uint64_t* bitmap(self, Window window, Words& scratch) except NULL nogil:
        scratch.assign(words_in(window) + 1, 0)
        self.into_bitmap(window, scratch.data())
        count_work(scratch.size())
        return scratch.data()

    cdef int filter(self, Ids& candidates, bint wanted) except -1 nogil:
        cdef Ids ids
        cdef Words scratch
        if candidates.empty():
            return 0
        cdef Window window = window_around(candidates, self.universe)
        if self.dense:
            filter_by_bits(candidates, self.bitmap(window, scratch), window.low, wanted)
        else:
            self.collect(window, ids)
            filter_by_array(candidates, ids.data(), ids.size(), wanted)
        return 0

    cdef int64_t size(self, Window window) except -1 nogil:
        cdef Ids ids
        cdef Words scratch
        if self.dense:
            return count_bits(self.bitmap(window, scratch), words_in(window))
        self.collect(window, ids)
        return ids.size()

    def __len__(self):
        cdef uint64_t size
        with nogil:
            size = count_all(self)
        return size

    def to_numpy(self):
        cdef Ids ids
        with nogil:
            collect_all(self, ids)
        return to_array(ids)


cdef inline Window window_around(Ids& ids, uint64_t universe) noexcept nogil:
    cdef uint64_t low = ids[0] // WINDOW_STEP * WINDOW_STEP
    return window_at(low, ids.back() - low + 1, universe)


cdef uint64_t window_width(IdSet source) noexcept nogil:
    cdef uint64_t wanted = max(source.cost // WINDOW_WORK, source.universe // WIDEST_WINDOW)
    return source.universe // max(min(wanted, source.cost // (WASTE_SHARE * (source.window_cost + 1))), 1) + 1


cdef int collect_all(IdSet source, Ids& out) except -1 nogil:
    cdef Window window = Window(0, 0)
    cdef Ids ids
    cdef uint64_t width = source.universe if source.exact else window_width(source)  # An exact set needs no scratch.
    if width >= source.universe:
        return source.collect(Window(0, source.universe), out)
    out.clear()
    out.reserve(source.bound)  # Pages that are never written cost nothing.
    while window.high < source.universe:
        window = window_at(window.high, width, source.universe)
        source.collect(window, ids)
        out.append(ids.begin(), ids.end())
    return 0


cdef int64_t count_all(IdSet source) except -1 nogil:
    if source.exact or not source.bound:
        return source.bound
    cdef Window window = Window(0, 0)
    cdef uint64_t total = 0, width = window_width(source)
    while window.high < source.universe:
        window = window_at(window.high, width, source.universe)
        total += source.size(window)
    return total


cdef object to_array(Ids& ids):
    if ids.capacity() > 2 * ids.size() + 64:  # A few hits must not hold on to the memory of all the candidates.
        ids.shrink_to_fit()
    return take_ids(ids)


cdef inline uint32_t* first_from(Ids& ids, uint64_t least) noexcept nogil:
    if ids.empty() or least <= ids[0]:
        return ids.begin()
    return ids.end() if least > ids.back() else lower_bound(ids.begin(), ids.end(), least)


cdef class MaterializedSet(IdSet):
    """This set is already computed, and is held as an array or a bitmap."""

    cdef int collect(self, Window window, Ids& out) except -1 nogil:
        if self.dense:
            return IdSet.collect(self, window, out)
        out.clear()
        out.append(first_from(self.ids, window.low), first_from(self.ids, window.high))
        return count_work(out.size())

    cdef int into_bitmap(self, Window window, uint64_t* words) except -1 nogil:
        if self.dense:
            return IdSet.into_bitmap(self, window, words)
        cdef const uint32_t* first = first_from(self.ids, window.low)
        cdef size_t count = first_from(self.ids, window.high) - first
        set_bits(words, window.low, first, count)
        return count_work(count)

    cdef const uint64_t* bitmap(self, Window window, Words& scratch) except NULL nogil:
        if self.dense:
            return self.words.data() + window.low // 64
        return IdSet.bitmap(self, window, scratch)

    cdef int filter(self, Ids& candidates, bint wanted) except -1 nogil:
        if self.dense:
            return IdSet.filter(self, candidates, wanted)
        filter_by_array(candidates, self.ids.data(), self.ids.size(), wanted)
        return 0


cpdef MaterializedSet empty_set(uint64_t universe):
    cdef MaterializedSet materialized = MaterializedSet.__new__(MaterializedSet)
    materialized.universe, materialized.exact = universe, True
    return materialized


cdef MaterializedSet array_set(Ids& ids, uint64_t universe):
    """Make a set that takes the contents of `ids`, and keeps them as an array however many they are."""
    cdef MaterializedSet array = empty_set(universe)
    array.ids.swap(ids)
    array.bound = array.cost = array.ids.size()
    return array


cpdef MaterializedSet materialize(IdSet source):
    """Compute a set once, and keep it as an array or a bitmap, whichever its bound suggests is smaller."""
    cdef MaterializedSet materialized = empty_set(source.universe)
    cdef Window window = Window(0, 0)
    materialized.dense = 32 * source.bound > source.universe
    with nogil:
        if materialized.dense:
            materialized.words.resize(words_for(materialized.universe) + 1)
            while window.high < source.universe:
                window = window_at(window.high, window_width(source), source.universe)
                source.into_bitmap(window, materialized.words.data() + window.low // 64)
            materialized.bound = count_bits(materialized.words.data(), materialized.words.size())
        else:
            collect_all(source, materialized.ids)
            materialized.bound = materialized.ids.size()
    materialized.cost = materialized.words.size() + materialized.ids.size()
    materialized.nbytes = 8 * materialized.words.capacity() + 4 * materialized.ids.capacity()
    return materialized


def from_ids(const uint32_t[::1] ids, uint64_t universe):
    """The ids must ascend and be inside the universe."""
    cdef MaterializedSet array = empty_set(universe)
    cdef size_t i
    array.ids.resize(ids.shape[0])
    array.bound = ids.shape[0]
    for i in range(array.bound):
        array.ids[i] = ids[i]
        if array.ids[i] >= universe or (i and array.ids[i] <= array.ids[i - 1]):
            raise ValueError(f"the id at position {i} is out of order or of range")
    return materialize(array)
