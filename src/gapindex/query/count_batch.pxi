"""A batch of queries. Binding them to the segments needs the GIL, but any thread can then count them without it."""

from gapindex.errors import MalformedListError, QueryError

cimport cython
from cpython.ref cimport PyObject
from libc.stdint cimport int64_t, uint64_t

from gapindex.native.compiled cimport take_offsets, vector
from gapindex.sets.compiled cimport IdSet


cdef enum:
    # Handing the GIL over takes longer than a short query, so a batch is filled up to one of these limits.
    BATCH_COST = 1 << 19
    BATCH_QUERIES = 96  # The objects of many more would set off Python's garbage collector for every batch.


@cython.final
cdef class CountBatch:
    cdef readonly size_t end  # This is the number of the query after the batch's last.
    cdef size_t first
    cdef list segments, owned
    cdef vector[PyObject*] sets  # Each query has one for each segment.

    def __init__(self, Searcher searcher not None, list queries not None, size_t first, size_t most):
        cdef SegmentSearcher segment = None
        cdef IdSet hits
        cdef uint64_t cost = 0
        cdef size_t stop = min(first + min(most, <size_t>BATCH_QUERIES), <size_t>len(queries))
        self.segments, self.owned, self.first, self.end = searcher.segments, [], first, first
        try:
            while self.end < stop and cost < BATCH_COST:
                node = parse(searcher, queries[self.end])
                for segment in self.segments:
                    hits = segment.hits(node, None)
                    self.owned.append(hits)
                    self.sets.push_back(<PyObject*>hits)
                    cost += hits.cost
                self.end += 1
        except QueryError as error:
            raise QueryError(f"query {self.end}: {error.args[0]}", error.position) from None
        except MalformedListError as error:
            raise segment.damaged(error) from None

    def __call__(self):
        cdef vector[int64_t] counts = vector[int64_t](self.end - self.first)
        cdef size_t i = 0, segments = len(self.segments)
        try:
            with nogil:
                for i in range(self.sets.size()):
                    if (<IdSet>self.sets[i]).bound:
                        counts[i // segments] += (<IdSet>self.sets[i]).size()
        except MalformedListError as error:
            raise (<SegmentSearcher>self.segments[i % segments]).damaged(error) from None
        return take_offsets(counts)
