"""Answers queries over a snapshot: a plan becomes a set in each segment, and the sets' ids are laid end to end."""

from gapindex.errors import MalformedListError

cimport cython
from libc.stdint cimport uint32_t, uint64_t

from gapindex.native.clock_cache cimport ClockCache
from gapindex.native.vectors cimport take_id_view, vector
from gapindex.postings.positions cimport Word
from gapindex.query.list_cache cimport cached_term
from gapindex.query.parser cimport parse
from gapindex.query.plan cimport AND, NOT, OR, PHRASE, PREFIX, TERM, Node, Planner, spell
from gapindex.sets.algebra cimport all_of, any_of, complement
from gapindex.sets.filtering cimport Ids
from gapindex.sets.id_set cimport BRIEF, IdSet, materialize, to_array
from gapindex.sets.phrase cimport phrase_set
from gapindex.store.dictionary.finder cimport Finder
from gapindex.store.live_documents cimport LiveDocuments

cdef size_t MANY_TERMS = 16


@cython.final
cdef class SegmentSearcher:
    cdef object folder
    cdef Finder finder
    cdef ClockCache cache
    cdef dict shelf
    cdef LiveDocuments live
    cdef uint32_t first_id

    def __init__(self, segment, uint32_t first_id, ClockCache cache):
        self.folder, self.finder, self.cache, self.shelf = segment.folder, segment.finder, cache, {}
        self.live, self.first_id = segment.live, first_id

    cdef IdSet bind(self, Node node):
        if node.kind == TERM:
            return cached_term(self.cache, self.shelf, self.finder, node.term)
        if node.kind == PREFIX:
            return self.finder.any_term(self.rows_of(node))
        if node.kind == PHRASE:
            return self.bind_phrase(node.parts)
        cdef list parts = []
        for part in node.parts:
            parts.append(self.bind(part))
            if node.kind == AND and not (<IdSet>parts[len(parts) - 1]).bound:
                return parts.pop()
        return all_of(parts) if node.kind == AND else any_of(parts) if node.kind == OR else complement(parts[0])

    cdef list rows_of(self, Node word):
        if word.kind == OR:
            return [rows for part in word.parts for rows in self.rows_of(part)]
        return self.finder.rows_with(word.term) if word.kind == PREFIX else self.finder.rows_of(word.term)

    cdef IdSet bind_phrase(self, list parts):
        cdef Node part
        cdef dict distinct = {part.term if part.kind == TERM else part: part for part in parts}
        cdef IdSet holders = all_of([self.bind(part) for part in distinct.values()])
        if not holders.bound:
            return holders
        cdef vector[Word] words = vector[Word](len(parts))
        cdef size_t i
        for i, part in enumerate(parts):
            words[i].offset = part.offset
            self.finder.add_terms(self.rows_of(part), &words[i])
        # A prefix may have a million terms. Settled at once, many such phrases fit in one query.
        cdef bint is_heavy = words.back().terms.size() > MANY_TERMS
        cdef IdSet phrase = phrase_set(words, holders, self.finder)
        return materialize(phrase) if is_heavy else phrase

    cdef IdSet restrict(self, IdSet hits, within):
        if self.live.ids is None and within is None:
            return hits
        return all_of([part for part in (hits, self.live.ids, within) if part is not None])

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
        self.live.to_ranks(ids, self.first_id)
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
    cdef readonly ClockCache cache
    cdef Planner planner
    cdef list segments

    def __init__(self, snapshot, analyzer, size_t cache_bytes):
        self.snapshot, self.analyzer, self.cache = snapshot, analyzer, ClockCache(cache_bytes)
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

    def search(self, query, list within, size_t limit, bint as_view=False):
        """The hits as a numpy array, or as a memoryview, which needs no numpy."""
        cdef Node node = parse(self.planner, query)
        cdef Ids ids
        cdef Py_ssize_t i
        for i in range(len(self.segments)):
            if ids.size() < limit:
                (<SegmentSearcher>self.segments[i]).append(node, within[i] if within else None, ids)
        ids.truncate(min(ids.size(), limit))
        return take_id_view(ids) if as_view else to_array(ids)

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
