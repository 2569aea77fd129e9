"""Finds the best documents of all the segments.

If some of the terms are rare, a first stage finds the best documents under those alone. That takes little time, and
gives a threshold with which the second stage can skip more.
"""

cimport cython
from libcpp.algorithm cimport sort

from gapindex.native.compiled cimport vector
from gapindex.sets.compiled cimport Words


cdef struct RankedSegment:
    vector[WeightedTerm] terms  # heaviest first
    size_t rare  # So many of the first terms are rare.
    vector[Scoring] scorings  # one for each field that is scored
    Words scratch  # This may hold the bitmap of the allowed documents.


@cython.final
cdef class Ranking(SharedWork):
    cdef list owned
    cdef vector[RankedSegment] ranked
    cdef Leaders leaders

    cdef int do_share(self, size_t stage, size_t number) except -1 nogil:
        cdef Share share = self.shares[number]
        cdef RankedSegment* part = &self.ranked[share.segment]
        cdef size_t count = part.terms.size() if stage + 1 == self.stages else part.rare
        return search(part.terms.data(), count, share.window, &self.leaders)

    cdef int end_stage(self, size_t stage) except -1 nogil:
        if stage + 1 == self.stages:
            sort(self.leaders.heap.begin(), self.leaders.heap.end())
        else:
            self.leaders.heap.clear()
        return 0
