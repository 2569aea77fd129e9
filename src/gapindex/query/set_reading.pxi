"""Counts or lists the hits of a query, whose set in each segment is read a window at a time."""

cimport cython
from cpython.ref cimport PyObject
from libc.stdint cimport int64_t, uint64_t
from libcpp.algorithm cimport copy

from gapindex.native.compiled cimport vector
from gapindex.sets.compiled cimport Ids, IdSet, Window, share_in, window_at, window_width


cdef enum:
    GROWTH = 8  # Each window of a search with a limit is this many times as wide as the one before.


cdef struct SegmentHits:
    PyObject* ids  # an IdSet
    PyObject* searcher  # a SegmentSearcher


cdef class SetReading(SharedWork):
    cdef list owned
    cdef vector[SegmentHits] hits

    def __cinit__(self):
        self.segments, self.owned, self.stages = [], [], 1

    cdef int add(self, SegmentSearcher segment, IdSet ids, Window window, uint64_t width) except -1:
        self.add_shares(self.hits.size(), window, width)
        self.segments.append(segment)
        self.owned.append(ids)
        self.hits.push_back(SegmentHits(<PyObject*>ids, <PyObject*>segment))
        self.cost += share_in(window, ids.cost + ids.bound // 4, ids.universe)
        return 0


@cython.final
cdef class Counting(SetReading):
    cdef vector[int64_t] counts  # by query
    cdef vector[size_t] queries, sizes  # by share

    cdef int add_query(self, list segments, Node node, list within) except -1:
        cdef SegmentSearcher segment
        cdef IdSet hits
        cdef int64_t known = 0
        cdef size_t i
        for i, segment in enumerate(segments):
            hits = segment.hits(node, within[i] if within else None)
            if hits.exact or not hits.bound:
                known += hits.bound
            else:
                self.add(segment, hits, Window(0, hits.universe), window_width(hits))
        while self.queries.size() < self.shares.size():
            self.queries.push_back(self.counts.size())
        self.counts.push_back(known)
        return 0

    cdef int do_share(self, size_t stage, size_t number) except -1 nogil:
        cdef Share share = self.shares[number]
        self.sizes[number] = (<IdSet>self.hits[share.segment].ids).size(share.window)
        return 0

    cdef int count(self, size_t threads) except -1:
        cdef size_t number
        self.sizes.resize(self.shares.size())
        self.run(threads)
        for number in range(self.sizes.size()):
            self.counts[self.queries[number]] += self.sizes[number]
        return 0


@cython.final
cdef class Listing(SetReading):
    """The first stage finds each share's ids, and the second copies them to their place in the whole."""

    cdef vector[Ids] parts
    cdef vector[size_t] starts
    cdef Ids joined

    cdef int do_share(self, size_t stage, size_t number) except -1 nogil:
        cdef Share share = self.shares[number]
        cdef Ids* part = &self.parts[number]
        cdef Ids freed
        if stage == 0:
            (<IdSet>self.hits[share.segment].ids).collect(share.window, part[0])
            (<SegmentSearcher>self.hits[share.segment].searcher).to_live_ids(part[0])
            if self.stages > 1 and part.capacity() > 2 * part.size():  # The next share can then reuse the memory.
                part.shrink_to_fit()
        else:
            copy(part.begin(), part.end(), self.joined.data() + self.starts[number])
            part.swap(freed)
        return 0

    cdef int end_stage(self, size_t stage) except -1 nogil:
        cdef size_t number, total = 0
        if self.stages == 1:
            self.joined.swap(self.parts[0])
        elif stage == 0:
            for number in range(self.parts.size()):
                self.starts.push_back(total)
                total += self.parts[number].size()
            self.joined.resize_uninitialized(total)
        return 0

    cdef int append_to(self, Ids& out, size_t threads) except -1:
        self.parts.resize(self.shares.size())
        self.stages = 1 + (self.shares.size() > 1)
        self.run(threads)
        if out.empty():
            out.swap(self.joined)
        else:
            out.append(self.joined.begin(), self.joined.end())
        return 0


cdef uint64_t count_hits(list segments, Node node, list within, size_t threads) except? 0:
    cdef Counting counting = Counting.__new__(Counting)
    counting.add_query(segments, node, within)
    counting.count(threads)
    return counting.counts[0]


cdef int list_hits(list segments, Node node, list within, size_t threads, Ids& out) except -1:
    cdef Listing listing = Listing.__new__(Listing)
    cdef SegmentSearcher segment
    cdef IdSet hits
    cdef size_t i
    for i, segment in enumerate(segments):
        hits = segment.hits(node, within[i] if within else None)
        if hits.bound:
            # An exact set needs no scratch, so on one thread it is decoded straight into the result.
            width = hits.universe if hits.exact and threads == 1 else window_width(hits)
            listing.add(segment, hits, Window(0, hits.universe), width)
    return listing.append_to(out, threads)


cdef int list_first_hits(list segments, Node node, list within, size_t threads, size_t limit, Ids& out) except -1:
    """Read ever wider windows until there are enough hits. The first would be enough if half of the bound were hits."""
    cdef Listing listing
    cdef SegmentSearcher segment
    cdef IdSet hits
    cdef Window window
    cdef double fraction
    cdef size_t i
    for i, segment in enumerate(segments):
        if out.size() >= limit:
            break
        hits, window = segment.hits(node, within[i] if within else None), Window(0, 0)
        fraction = 2 * max(limit / (hits.bound + 1.0), (hits.window_cost + 1) / (hits.cost + 1.0))
        while hits.bound and window.high < hits.universe and out.size() < limit:
            window = window_at(window.high, <uint64_t>(min(fraction, 1.0) * hits.universe) + 1, hits.universe)
            listing = Listing.__new__(Listing)
            listing.add(segment, hits, window, window_width(hits))
            listing.append_to(out, threads)
            fraction *= GROWTH
    out.truncate(min(out.size(), limit))
    return 0
