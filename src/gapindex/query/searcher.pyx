"""Answers queries over a snapshot: a plan becomes a set in each segment, and the sets' ids are laid end to end."""

from gapindex.errors import MalformedListError

cimport cython
from libc.stdint cimport uint32_t, uint64_t

from gapindex.sets.algebra cimport all_of, any_of, complement
from gapindex.sets.filtering cimport Ids
from gapindex.sets.id_set cimport IdSet, materialize, to_array
from gapindex.query.cache cimport ListCache
from gapindex.query.parser cimport parse
from gapindex.query.plan cimport AND, NOT, OR, PHRASE, PREFIX, TERM, Node, Planner, spell
from gapindex.store.dictionary.finder cimport Finder

# Work of less cost keeps the GIL: among threads, handing it over and back would take longer than the work.
cdef uint64_t BRIEF = 8192
cdef Py_ssize_t MANY_TERMS = 16


@cython.final
cdef class SegmentSearcher:
    cdef object folder
    cdef Finder finder
    cdef ListCache cache
    cdef dict cached
    cdef IdSet live  # None if nothing is deleted
    cdef const uint32_t[::1] deleted
    cdef uint32_t first_id

    def __init__(self, segment, uint32_t first_id, ListCache cache):
        self.folder, self.finder, self.cache, self.cached = segment.folder, segment.finder, cache, {}
        self.live, self.deleted, self.first_id = segment.live, segment.deleted, first_id

    cdef IdSet term(self, bytes term):
        return self.cache.term(self.finder, self.cached, term)

    cdef IdSet bind(self, Node node):
        if node.kind == TERM:
            return self.term(node.term)
        if node.kind == PREFIX:
            return self.finder.prefix(node.term)
        if node.kind == PHRASE:
            return self.bind_phrase(node.parts)
        cdef list parts = []
        for part in node.parts:
            parts.append(self.bind(part))
            if node.kind == AND and not (<IdSet>parts[len(parts) - 1]).bound:
                return parts.pop()
        return all_of(parts) if node.kind == AND else any_of(parts) if node.kind == OR else complement(parts[0])

    cdef list terms_of(self, Node word):
        if word.kind == OR:
            return [term for part in word.parts for term in self.terms_of(part)]
        return self.finder.terms_with(word.term) if word.kind == PREFIX else [word.term]

    cdef IdSet bind_phrase(self, list words):
        cdef Node word
        cdef dict distinct = {word.term if word.kind == TERM else word: word for word in words}
        cdef IdSet holders = all_of([self.bind(word) for word in distinct.values()])
        if not holders.bound:
            return holders
        cdef list spelt = [(self.terms_of(word), word.offset) for word in words]
        cdef IdSet phrase = self.finder.phrase(spelt, holders)
        # A prefix may have a million terms. Settled at once, many such phrases fit in one query.
        return materialize(phrase) if len(spelt[len(spelt) - 1][0]) > MANY_TERMS else phrase

    cdef IdSet restrict(self, IdSet hits, within):
        if self.live is None and within is None:
            return hits
        return all_of([part for part in (hits, self.live, within) if part is not None])

    cdef void renumber(self, Ids& ids) noexcept nogil:
        """From local ids to the index's."""
        cdef size_t i, step, passed = 0, count = self.deleted.shape[0]
        if self.first_id or count:
            for i in range(ids.size()):
                step = 1
                while step:  # gallops, since a few hits may lie among millions of deletions
                    if passed + step <= count and self.deleted[passed + step - 1] < ids[i]:
                        passed += step
                        step *= 2
                    else:
                        step //= 2
                ids[i] += self.first_id - passed

    cdef uint64_t count(self, Node node, within) except? 0:
        cdef IdSet hits
        try:
            hits = self.restrict(self.bind(node), within)
            if hits.exact or not hits.bound:
                return hits.bound
            if hits.cost < BRIEF:
                return hits.size()
            with nogil:
                return hits.size()
        except MalformedListError as error:
            raise self.damaged(error) from None

    cdef int append_hits(self, IdSet hits, Ids& out) except -1 nogil:
        cdef Ids ids
        hits.collect(ids)
        self.renumber(ids)
        if out.empty():
            out.swap(ids)
        else:
            out.append(ids.begin(), ids.end())
        return 0

    cdef int append(self, Node node, within, Ids& out) except -1:
        cdef IdSet hits
        try:
            hits = self.restrict(self.bind(node), within)
            if not hits.bound:
                return 0
            if hits.cost + hits.bound < BRIEF:
                return self.append_hits(hits, out)
            with nogil:
                return self.append_hits(hits, out)
        except MalformedListError as error:
            raise self.damaged(error) from None

    cdef object damaged(self, error):
        return MalformedListError(f"the lists in {self.folder} are damaged: {error}")


@cython.final
cdef class Searcher:
    cdef readonly object snapshot, analyzer
    cdef readonly ListCache cache
    cdef Planner planner
    cdef list segments

    def __init__(self, snapshot, analyzer, size_t cache_bytes):
        self.snapshot, self.analyzer, self.cache = snapshot, analyzer, ListCache(cache_bytes)
        self.planner = Planner(analyzer, snapshot.settings.detail == "positions")
        self.segments = [SegmentSearcher(*pair, self.cache) for pair in zip(snapshot.segments, snapshot.first_ids)]

    cdef uint64_t count_node(self, Node node, list within) except? 0:
        cdef uint64_t total = 0
        cdef Py_ssize_t i
        for i in range(len(self.segments)):
            total += (<SegmentSearcher>self.segments[i]).count(node, within[i] if within else None)
        return total

    def count(self, query, list within):
        """`within` is None, or has a set of local ids for each segment."""
        return self.count_node(parse(self.planner, query), within)

    def search(self, query, list within, size_t limit):
        cdef Node node = parse(self.planner, query)
        cdef Ids ids
        cdef Py_ssize_t i
        for i in range(len(self.segments)):
            if ids.size() < limit:
                (<SegmentSearcher>self.segments[i]).append(node, within[i] if within else None, ids)
        ids.resize(min(ids.size(), limit))
        return to_array(ids)

    def explain(self, query):
        cdef list lines = []
        cdef Node node = parse(self.planner, query)
        self.describe(node, 0, lines)
        return "\n".join([spell(node), *lines])

    cdef int describe(self, Node node, size_t depth, list lines) except -1:
        label = "AND" if node.kind == AND else "OR" if node.kind == OR else "NOT" if node.kind == NOT else spell(node)
        lines.append(f"{self.count_node(node, None):>13,}  {'  ' * depth}{label}")
        for part in node.parts or ():
            self.describe(part, depth + 1, lines)
        return 0
