"""Evaluates a plan in one segment."""

from gapindex.errors import MalformedListError
from gapindex.text.reserved_terms import BOUNDARY

cimport cython
from libc.stdint cimport uint32_t

from gapindex.native.compiled cimport ClockCache
from gapindex.sets.compiled cimport Ids, IdSet, all_of, complement, empty_set
from gapindex.store.compiled cimport Finder, LiveDocuments


@cython.final
cdef class SegmentSearcher:
    cdef object segment
    cdef readonly Finder finder
    cdef list all_finders  # These are those of all the snapshot's segments.
    cdef ClockCache cache
    cdef dict cached_lists
    cdef LiveDocuments live
    cdef uint32_t first_id
    cdef readonly bytes beyond_words  # This sorts after every word, and before the reserved terms.

    def __init__(self, segment, uint32_t first_id, list all_finders, ClockCache cache not None, settings):
        self.segment, self.finder, self.cache, self.cached_lists = segment, segment.finder, cache, {}
        self.live, self.first_id, self.all_finders = segment.live, first_id, all_finders
        self.beyond_words = BOUNDARY if settings.has_reserved_terms else AFTER_ALL

    def column(self, field_number):
        return self.segment.column(field_number)

    cdef IdSet hits(self, Node node, within):
        """Give the live documents that match and are in `within`. None stands for all, as an argument or a result."""
        try:
            found = None if node is None else node.bind(self)
        except MalformedListError as error:
            raise self.damaged(error) from None
        if self.live.ids is None and within is None:
            return found
        return all_of([part for part in (found, self.live.ids, within) if part is not None])

    cdef object local_hits(self, Node node, within):
        cdef IdSet hits = self.hits(node, within)
        try:
            return (complement(empty_set(self.segment.entry.documents)) if hits is None else hits).to_numpy()
        except MalformedListError as error:
            raise self.damaged(error) from None

    cdef void to_live_ids(self, Ids& ids) noexcept nogil:
        self.live.to_live_ids(ids, self.first_id)

    cdef uint32_t live_id(self, uint32_t local_id) noexcept nogil:
        return self.first_id + local_id - (self.live.deleted_before(local_id) if self.live.deleted.size() else 0)

    cdef object damaged(self, error):
        return MalformedListError(f"the lists in {self.segment.folder} are damaged: {error}")
