"""Finds the best documents of all the segments, in three stages.

The first two stages only raise the threshold close to its final value, so that the third can skip more. One finds the
best documents under the rare terms alone, and the other adds the remaining terms' scores to those.
"""

cimport cython
from cpython.ref cimport PyObject
from libcpp.algorithm cimport lower_bound, sort

from gapindex.native.compiled cimport vector
from gapindex.sets.compiled cimport Ids, Words


cdef enum:
    BY_RARE_TERMS, BY_OTHER_TERMS, BY_ALL_TERMS


cdef struct RankedSegment:
    vector[WeightedTerm] terms  # heaviest first
    size_t rare  # So many of the first terms are rare.
    Scoring scoring
    Words scratch  # This may hold the bitmap of the allowed documents.


cdef inline bint has_lower_id(const Hit& one, const Hit& other) noexcept nogil:
    return id_in(one) < id_in(other)


@cython.final
cdef class Ranking(SharedWork):
    cdef list owned
    cdef vector[RankedSegment] ranked
    cdef Leaders by_rare, leaders

    cdef int do_share(self, size_t stage, size_t number) except -1 nogil:
        cdef Share share = self.shares[number]
        cdef RankedSegment* part = &self.ranked[share.segment]
        if stage + 1 == self.stages:
            return search(part.terms.data(), part.terms.size(), &part.scoring, share.window, &self.leaders)
        if stage == BY_RARE_TERMS:
            return search(part.terms.data(), part.rare, &part.scoring, share.window, &self.by_rare)
        return self.add_other_terms(part, share)

    cdef int add_other_terms(self, RankedSegment* part, Share share) except -1 nogil:
        cdef PyObject* segment = part.scoring.segment
        cdef vector[Hit]* hits = &self.by_rare.heap
        cdef Hit first = hit_of(0, (<SegmentSearcher>segment).live_id(share.window.low))
        cdef Hit end = hit_of(0, (<SegmentSearcher>segment).live_id(share.window.high))
        cdef Hit* hit = lower_bound(hits.begin(), hits.end(), first, has_lower_id)
        cdef Ids ids
        cdef vector[double] scores
        cdef TermScorer scorer
        cdef size_t i
        while hit < hits.end() and has_lower_id(hit[0], end):
            ids.push_back(id_in(hit[0]) - (<SegmentSearcher>segment).first_id)
            scores.push_back(score_in(hit[0]))
            hit += 1
        (<SegmentSearcher>segment).live.to_local_ids(ids)
        for i in range(part.rare, part.terms.size() if ids.size() else 0):
            start_scorer(&scorer, part.terms[i], &part.scoring, ids[0])
            add_scores(&scorer, ids.data(), scores.data(), ids.size())
        offer(&self.leaders, <SegmentSearcher>segment, ids.data(), scores.data(), ids.size())
        return 0

    cdef int end_stage(self, size_t stage) except -1 nogil:
        if stage + 1 == self.stages:
            sort(self.leaders.heap.begin(), self.leaders.heap.end())
        elif stage == BY_RARE_TERMS:
            sort(self.by_rare.heap.begin(), self.by_rare.heap.end(), has_lower_id)
        else:
            self.leaders.heap.clear()
        return 0
