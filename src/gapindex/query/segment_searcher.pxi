"""Evaluates a plan in one segment."""

from gapindex.errors import MalformedListError
from gapindex.text.reserved_terms import BOUNDARY

cimport cython
from libc.stdint cimport uint32_t, uint64_t

from gapindex.native.compiled cimport ClockCache
from gapindex.sets.compiled cimport BRIEF, Ids, IdSet, all_of, complement, empty_set
from gapindex.store.compiled cimport Finder, LiveDocuments


@cython.final
cdef class SegmentSearcher:
    cdef object segment
    cdef readonly Finder finder
    cdef ClockCache cache
    cdef dict cached_lists
    cdef LiveDocuments live
    cdef uint32_t first_id
    cdef bytes beyond_words  # This sorts after every word, and before the reserved terms.

    def __init__(self, segment, uint32_t first_id, ClockCache cache not None, bint has_reserved_terms):
        self.segment, self.finder, self.cache, self.cached_lists = segment, segment.finder, cache, {}
        self.live, self.first_id = segment.live, first_id
        self.beyond_words = BOUNDARY if has_reserved_terms else AFTER_ALL

    def column(self, field_number):
        return self.segment.column(field_number)

    cdef IdSet hits(self, Node node, within):
        """Give the live documents that match and are in `within`. None stands for all, as an argument or a result."""
        cdef IdSet found = None if node is None else node.bind(self)
        if self.live.ids is None and within is None:
            return found
        return all_of([part for part in (found, self.live.ids, within) if part is not None])

    cdef uint64_t count(self, Node node, within) except? 0:
        cdef IdSet hits
        try:
            hits = self.hits(node, within)
            if hits.exact or not hits.bound:
                return hits.bound
            if hits.cost < BRIEF:
                return hits.size()
            with nogil:
                return hits.size()
        except MalformedListError as error:
            raise self.damaged(error) from None

    cdef object local_hits(self, Node node, within):
        cdef IdSet hits
        try:
            hits = self.hits(node, within)
            return (complement(empty_set(self.segment.entry.documents)) if hits is None else hits).to_numpy()
        except MalformedListError as error:
            raise self.damaged(error) from None

    cdef int append_hits(self, IdSet hits, Ids& out) except -1 nogil:
        cdef Ids ids
        hits.collect(ids)
        self.live.to_live_ids(ids, self.first_id)
        if out.empty():
            out.swap(ids)
        else:
            out.append(ids.begin(), ids.end())
        return 0

    cdef int append(self, Node node, within, Ids& out) except -1:
        cdef IdSet hits
        try:
            hits = self.hits(node, within)
            if not hits.bound:
                return 0
            if hits.cost + hits.bound < BRIEF:
                return self.append_hits(hits, out)
            with nogil:
                return self.append_hits(hits, out)
        except MalformedListError as error:
            raise self.damaged(error) from None

    cdef object damaged(self, error):
        return MalformedListError(f"the lists in {self.segment.folder} are damaged: {error}")
