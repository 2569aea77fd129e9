"""Sets of ids that are worked out on demand, without the GIL.

A set can give itself in three ways: as an array (`collect`), as a bitmap (`paint`, `bitmap`), or as a verdict on
someone else's ids (`sift`). Each kind overrides those it is good at, and inherits the rest in terms of them. Sets
never change, so threads may share them.
"""

from libc.stdint cimport uint32_t

from gapindex.native.bitmaps cimport count_bits, list_bits, set_bits
from gapindex.native.interrupts cimport spend
from gapindex.native.vectors cimport take_ids
from gapindex.postings.kernels cimport sift_by_array, sift_by_bits


cdef class IdSet:
    cdef int collect(self, Ids& out) except -1 nogil:
        """Put the ids in `out`, in place of what it held."""
        cdef Words scratch
        return list_bits(self.bitmap(scratch), words_for(self.universe), out)

    cdef int paint(self, uint64_t* words) except -1 nogil:
        """Set the ids' bits, and leave the others."""
        cdef Ids ids
        cdef Words scratch
        cdef const uint64_t* own
        cdef size_t i
        if self.dense:
            own = self.bitmap(scratch)
            for i in range(words_for(self.universe)):
                words[i] |= own[i]
            return spend(words_for(self.universe))
        self.collect(ids)
        set_bits(words, ids.data(), ids.size())
        return spend(ids.size())

    cdef const uint64_t* bitmap(self, Words& scratch) except NULL nogil:
        """The set's own bitmap if it has one, or else one made in `scratch`."""
        scratch.assign(words_for(self.universe) + 1, 0)
        self.paint(scratch.data())
        spend(scratch.size())
        return scratch.data()

    cdef int sift(self, Ids& candidates, bint wanted) except -1 nogil:
        """Keep the candidates that are in the set, or with `wanted` false those that are not."""
        cdef Ids ids
        cdef Words scratch
        if self.dense:
            sift_by_bits(candidates, self.bitmap(scratch), wanted)
        else:
            self.collect(ids)
            sift_by_array(candidates, ids.data(), ids.size(), wanted)
        return 0

    cdef uint64_t size(self) except? 0 nogil:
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
    if ids.capacity() > 2 * ids.size() + 64:  # a few hits must not hold on to the memory of all the candidates
        ids.shrink_to_fit()
    return take_ids(ids)


cdef class Held(IdSet):
    """A set that is in memory already."""

    cdef int collect(self, Ids& out) except -1 nogil:
        if self.dense:
            return IdSet.collect(self, out)
        out.copy_from(self.ids)
        return spend(out.size())

    cdef int paint(self, uint64_t* words) except -1 nogil:
        if self.dense:
            return IdSet.paint(self, words)
        set_bits(words, self.ids.data(), self.ids.size())
        return spend(self.bound)

    cdef const uint64_t* bitmap(self, Words& scratch) except NULL nogil:
        if self.dense:
            return self.words.data()
        return IdSet.bitmap(self, scratch)

    cdef int sift(self, Ids& candidates, bint wanted) except -1 nogil:
        if self.dense:
            return IdSet.sift(self, candidates, wanted)
        sift_by_array(candidates, self.ids.data(), self.ids.size(), wanted)
        return 0


cpdef Held nothing(uint64_t universe):
    cdef Held held = Held.__new__(Held)
    held.universe, held.exact = universe, True
    return held


cpdef Held hold(IdSet source):
    """Work a set out once, into whichever of an array and a bitmap is the smaller."""
    cdef Held held = nothing(source.universe)
    held.dense = 32 * source.bound > source.universe
    with nogil:
        if held.dense:
            held.words.resize(words_for(held.universe) + 1)
            source.paint(held.words.data())
            held.bound = count_bits(held.words.data(), held.words.size())
        else:
            source.collect(held.ids)
            held.bound = held.ids.size()
    held.effort = held.words.size() + held.ids.size()
    held.nbytes = 8 * held.words.capacity() + 4 * held.ids.capacity()
    return held


def from_ids(const uint32_t[::1] ids, uint64_t universe):
    """The ids must ascend and be inside the universe."""
    cdef Held array = nothing(universe)
    cdef size_t i
    array.ids.resize(ids.shape[0])
    array.bound = ids.shape[0]
    for i in range(array.bound):
        array.ids[i] = ids[i]
        if array.ids[i] >= universe or (i and array.ids[i] <= array.ids[i - 1]):
            raise ValueError(f"the id at position {i} is out of order or of range")
    return hold(array)
