"""An IdSet is a set of ids that is computed on demand, without the GIL.

A set can be read in three ways: as an array (`collect`), as a bitmap (`into_bitmap`, `bitmap`), or as a filter on other
ids (`filter`). Each subclass overrides the ways that it does well, and the base class derives the rest from them.
"""

from libc.stdint cimport uint32_t

from gapindex.native.compiled cimport count_bits, count_work, list_bits, set_bits, take_ids


cdef class IdSet:
    cdef int collect(self, Ids& out) except -1 nogil:
        cdef Words scratch
        return list_bits(self.bitmap(scratch), words_for(self.universe), out)

    cdef int into_bitmap(self, uint64_t* words) except -1 nogil:
        cdef Ids ids
        cdef Words scratch
        cdef const uint64_t* own
        cdef size_t i
        if self.dense:
            own = self.bitmap(scratch)
            for i in range(words_for(self.universe)):
                words[i] |= own[i]
            return count_work(words_for(self.universe))
        self.collect(ids)
        set_bits(words, ids.data(), ids.size())
        return count_work(ids.size())

    cdef const uint64_t* bitmap(self, Words& scratch) except NULL nogil:
        scratch.assign(words_for(self.universe) + 1, 0)
        self.into_bitmap(scratch.data())
        count_work(scratch.size())
        return scratch.data()

    cdef int filter(self, Ids& candidates, bint wanted) except -1 nogil:
        cdef Ids ids
        cdef Words scratch
        if self.dense:
            filter_by_bits(candidates, self.bitmap(scratch), wanted)
        else:
            self.collect(ids)
            filter_by_array(candidates, ids.data(), ids.size(), wanted)
        return 0

    cdef int64_t size(self) except -1 nogil:
        cdef Ids ids
        cdef Words scratch
        if self.exact:
            return self.bound
        if self.dense:
            return count_bits(self.bitmap(scratch), words_for(self.universe))
        self.collect(ids)
        return ids.size()

    def __len__(self):
        cdef uint64_t size
        with nogil:
            size = self.size()
        return size

    def to_numpy(self):
        cdef Ids ids
        with nogil:
            self.collect(ids)
        return to_array(ids)


cdef object to_array(Ids& ids):
    if ids.capacity() > 2 * ids.size() + 64:  # A few hits must not hold on to the memory of all the candidates.
        ids.shrink_to_fit()
    return take_ids(ids)


cdef class MaterializedSet(IdSet):
    """This set is already computed, and is held as an array or a bitmap."""

    cdef int collect(self, Ids& out) except -1 nogil:
        if self.dense:
            return IdSet.collect(self, out)
        out.copy_from(self.ids)
        return count_work(out.size())

    cdef int into_bitmap(self, uint64_t* words) except -1 nogil:
        if self.dense:
            return IdSet.into_bitmap(self, words)
        set_bits(words, self.ids.data(), self.ids.size())
        return count_work(self.bound)

    cdef const uint64_t* bitmap(self, Words& scratch) except NULL nogil:
        if self.dense:
            return self.words.data()
        return IdSet.bitmap(self, scratch)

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
    materialized.dense = 32 * source.bound > source.universe
    with nogil:
        if materialized.dense:
            materialized.words.resize(words_for(materialized.universe) + 1)
            source.into_bitmap(materialized.words.data())
            materialized.bound = count_bits(materialized.words.data(), materialized.words.size())
        else:
            source.collect(materialized.ids)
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
