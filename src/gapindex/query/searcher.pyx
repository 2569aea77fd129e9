"""Answers queries over a snapshot: the plan is worked out in each segment, and their ids are laid end to end."""

cimport cython

from gapindex.native.vectors cimport take_id_view
from gapindex.query.parser cimport parse
from gapindex.query.plan cimport AND, NEAR, NOT, OR, TERM, leaf, spell
from gapindex.query.segment_searcher cimport SegmentSearcher
from gapindex.sets.filtering cimport Ids
from gapindex.sets.id_set cimport to_array

cdef dict OPERATORS = {<int>AND: "AND", <int>OR: "OR", <int>NOT: "NOT", <int>NEAR: "NEAR"}


@cython.final
cdef class Searcher:
    def __init__(self, snapshot, analyzer, size_t cache_bytes):
        self.snapshot, self.analyzer, self.cache = snapshot, analyzer, ClockCache(cache_bytes)
        self.planner = Planner(analyzer, snapshot.settings, [segment.finder for segment in snapshot.segments])
        self.segments = [
            SegmentSearcher(segment, first_id, self.cache, snapshot.settings.has_reserved_terms)
            for segment, first_id in zip(snapshot.segments, snapshot.first_ids)
        ]

    cdef uint64_t count_node(self, Node node, list within) except? 0:
        cdef uint64_t total = 0
        cdef Py_ssize_t i
        for i in range(len(self.segments)):
            total += (<SegmentSearcher>self.segments[i]).count(node, within[i] if within else None)
        return total

    def count(self, query, list within):
        """`within` is None, or has a set of local ids for each segment."""
        return self.count_node(parse(self.planner, query), within)

    def plan(self, query):
        return parse(self.planner, query)

    def plan_words(self, str text not None):
        """A leaf for each term of a plain text."""
        tokens = [token for token, _ in self.planner.tokens(text)]
        return [leaf(TERM, term, 0) for term in {term for terms in self.analyzer.stems(tokens) for term in terms}]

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
        label = OPERATORS.get(<int>node.kind) or spell(node)
        lines.append(f"{self.count_node(node, None):>13,}  {'  ' * depth}{label}")
        for part in node.parts or ():
            self.describe(part, depth + 1, lines)
        return 0
