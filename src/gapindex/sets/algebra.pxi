"""These are the NOT, OR and AND of sets that share one universe."""

from cpython.ref cimport PyObject
from libc.stdint cimport int64_t
from libcpp.algorithm cimport sort

from gapindex.native.compiled cimport count_work, vector
from gapindex.native.words cimport bit_length, low_bits
from gapindex.postings.bits cimport BLOCK

# Merging costs one step per id in each round of pairwise merges. This many bits of a bitmap cost about one step.
cdef uint64_t BITS_PER_MERGE_STEP = 128


cdef int subtract(Ids& ids, Ids& others) except -1 nogil:
    filter_by_array(ids, others.data(), others.size(), False)
    return count_work(ids.size())


cdef class Complement(IdSet):
    cdef IdSet inner

    cdef const uint64_t* bitmap(self, Window window, Words& scratch) except NULL nogil:
        cdef const uint64_t* inner = self.inner.bitmap(window, scratch)
        cdef size_t i, count = words_in(window)
        scratch.resize(count + 1)
        cdef uint64_t* words = scratch.data()
        for i in range(count):
            words[i] = ~inner[i]
        words[(window.high - window.low) // 64] &= low_bits(window.high % 64)
        return words

    cdef int filter(self, Ids& candidates, bint wanted) except -1 nogil:
        return self.inner.filter(candidates, not wanted)

    cdef int64_t size(self, Window window) except -1 nogil:
        return window.high - window.low - self.inner.size(window)


cpdef IdSet complement(IdSet inner):
    if type(inner) is Complement:
        return (<Complement>inner).inner
    cdef Complement outer = Complement.__new__(Complement)
    outer.inner, outer.universe, outer.exact, outer.dense = inner, inner.universe, inner.exact, True
    outer.bound = inner.universe - inner.bound if inner.exact else inner.universe
    outer.cost, outer.window_cost = inner.cost + words_for(inner.universe), inner.window_cost
    return outer


cdef class Union(IdSet):
    """A sparse union merges its parts as arrays, and a dense one sets their bits in a bitmap."""

    cdef void set_up(self, size_t part_count, uint64_t total, uint64_t cost, uint64_t universe) noexcept:
        self.part_count, self.bound, self.universe = part_count, min(total, universe), universe
        self.dense = self.bound * bit_length(part_count - 1) * BITS_PER_MERGE_STEP >= universe
        self.cost = cost + (words_for(universe) if self.dense else 0)

    cdef int collect_part(self, size_t part, Window window, Ids& out) except -1 nogil:
        with gil:
            raise NotImplementedError

    cdef int collect(self, Window window, Ids& out) except -1 nogil:
        if self.dense:
            return IdSet.collect(self, window, out)
        cdef Ids ids
        cdef vector[size_t] ends
        cdef size_t part
        out.clear()
        out.reserve(share_in(window, self.bound, self.universe))
        for part in range(self.part_count):
            self.collect_part(part, window, ids)
            out.append(ids.begin(), ids.end())
            ends.push_back(out.size())
        return merge_runs(out, ends)


cdef class AnyOf(Union):
    cdef list owned
    cdef vector[PyObject*] parts

    cdef int collect_part(self, size_t part, Window window, Ids& out) except -1 nogil:
        return (<IdSet>self.parts[part]).collect(window, out)

    cdef int into_bitmap(self, Window window, uint64_t* words) except -1 nogil:
        cdef size_t part
        for part in range(self.part_count):
            (<IdSet>self.parts[part]).into_bitmap(window, words)
        return 0

    cdef int filter(self, Ids& candidates, bint wanted) except -1 nogil:
        if candidates.empty():
            return 0
        cdef Window window = window_around(candidates, self.universe)
        if candidates.size() * self.part_count > share_in(window, self.bound, self.universe):
            return IdSet.filter(self, candidates, wanted)
        # There are so few candidates that each part can skip most of its ids.
        cdef Ids outside
        cdef size_t part
        outside.copy_from(candidates)
        for part in range(self.part_count):
            (<IdSet>self.parts[part]).filter(outside, False)
            count_work(outside.size())
        if wanted:
            return subtract(candidates, outside)
        candidates.swap(outside)
        return 0


cpdef IdSet any_of(list parts):
    """Return the union of one or more parts. The last part must have the largest universe."""
    if len(parts) == 1:
        return parts[0]
    cdef AnyOf either = AnyOf.__new__(AnyOf)
    cdef IdSet part
    cdef uint64_t total = 0, cost = 0
    either.owned = parts
    either.parts.reserve(len(parts))
    for part in parts:
        either.parts.push_back(<PyObject*>part)
        total += part.bound
        cost += part.cost
        either.window_cost += part.window_cost
    either.set_up(len(parts), total, cost, part.universe)
    return either


cdef class AllOf(IdSet):
    """An intersection starts from the ids of its rarest part, and has each other part filter them."""

    cdef list owned
    cdef vector[PyObject*] parts  # The rarest part comes first.

    cdef int narrow(self, Ids& candidates, size_t first_part) except -1 nogil:
        cdef size_t part
        for part in range(first_part, self.parts.size()):
            if candidates.empty():
                break
            (<IdSet>self.parts[part]).filter(candidates, True)
            count_work(candidates.size())
        return 0

    cdef int collect(self, Window window, Ids& out) except -1 nogil:
        if self.dense:
            return IdSet.collect(self, window, out)
        (<IdSet>self.parts[0]).collect(window, out)
        return self.narrow(out, 1)

    cdef const uint64_t* bitmap(self, Window window, Words& scratch) except NULL nogil:
        if not self.dense:
            return IdSet.bitmap(self, window, scratch)
        cdef Words other_scratch
        cdef const uint64_t* so_far = (<IdSet>self.parts[0]).bitmap(window, scratch)
        cdef const uint64_t* other
        cdef size_t part, i, count = words_in(window)
        scratch.resize(count + 1)
        cdef uint64_t* words = scratch.data()
        for part in range(1, self.parts.size()):
            other = (<IdSet>self.parts[part]).bitmap(window, other_scratch)
            for i in range(count):
                words[i] = so_far[i] & other[i]
            so_far = words
            count_work(count)
        return words

    cdef int filter(self, Ids& candidates, bint wanted) except -1 nogil:
        if wanted:
            return self.narrow(candidates, 0)
        cdef Ids inside
        inside.copy_from(candidates)
        self.narrow(inside, 0)
        return subtract(candidates, inside)


cdef bint is_rarer(PyObject* one, PyObject* other) noexcept nogil:
    return (<IdSet>one).bound < (<IdSet>other).bound


cpdef IdSet all_of(list parts):
    """Return the intersection of one or more parts."""
    if len(parts) == 1:
        return parts[0]
    cdef AllOf both = AllOf.__new__(AllOf)
    cdef IdSet part
    both.owned = parts
    both.parts.reserve(len(parts))
    for part in parts:
        both.parts.push_back(<PyObject*>part)
    sort(both.parts.begin(), both.parts.end(), is_rarer)
    part = <IdSet>both.parts[0]
    both.universe, both.bound, both.dense = part.universe, part.bound, True
    for part in parts:  # An exact part is a list, in which each candidate opens at most one block.
        both.cost += min(part.cost, BLOCK * both.bound) if part.exact else part.cost
        both.window_cost += part.window_cost
        both.dense &= part.dense
    return both
