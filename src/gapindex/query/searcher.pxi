"""Answers queries over a snapshot. A plan is worked out in each segment, and their ids are laid end to end."""

cimport cython

from gapindex.native.compiled cimport ClockCache, take_id_view
from gapindex.sets.compiled cimport Ids, to_array
from gapindex.text.compiled cimport CharacterTable


@cython.final
cdef class Searcher:
    """In its methods, `within` is None or has a set of local ids for each segment."""

    cdef readonly object snapshot, analyzer
    cdef readonly ClockCache cache
    cdef readonly size_t threads  # One query may use this many.
    cdef list segments
    cdef Ranker ranker  # It is None until the first ranking.
    # The rest is what planning asks of the index's settings, in the form that is quickest to read.
    cdef Syntax syntax
    cdef CharacterTable table  # It is None unless the tokeniser is the built-in one.
    cdef bint has_positions, stems
    cdef dict fields  # This has each IndexedField by its name.

    def __init__(self, snapshot, analyzer, Syntax syntax not None, size_t cache_bytes, size_t threads=1):
        settings, self.threads = snapshot.settings, threads
        self.snapshot, self.analyzer, self.syntax, self.cache = snapshot, analyzer, syntax, ClockCache(cache_bytes)
        self.table = analyzer.table if analyzer.options.kind == "builtin" else None
        self.has_positions, self.stems = settings.detail == "positions", analyzer.options.stemmer is not None
        self.fields = settings.fields
        self.segments = [
            SegmentSearcher(segment, first_id, self.cache, settings.has_reserved_terms)
            for segment, first_id in zip(snapshot.segments, snapshot.first_ids)
        ]

    cdef bint has_term(self, bytes term) except -1:
        return any([(<SegmentSearcher>segment).finder.rows_of(term) for segment in self.segments])

    def count(self, query, list within):
        return count_hits(self.segments, parse(self, query), within, self.threads)

    def count_many(self, list queries not None, size_t threads):
        return count_each(self, queries, threads)

    def search(self, query, list within, size_t limit, bint as_view=False):
        """Give the hits as a numpy array, or as a memoryview, which needs no numpy."""
        cdef Ids ids
        if limit >> 32:
            list_hits(self.segments, parse(self, query), within, self.threads, ids)
        else:
            list_first_hits(self.segments, parse(self, query), within, self.threads, limit, ids)
        return take_id_view(ids) if as_view else to_array(ids)

    def local_hits(self, query, list within):
        """Give each segment's hits as local ids. A query of None matches every document."""
        cdef Node node = None if query is None else parse(self, query)
        pairs = zip(self.segments, within or [None] * len(self.segments))
        return [(<SegmentSearcher>segment).local_hits(node, allowed) for segment, allowed in pairs]

    def rank(self, read_statistics, str text not None, size_t k, where, list within, double k1, double b):
        """`read_statistics` makes the snapshot's Statistics. It is called for the first ranking only."""
        if self.ranker is None:
            self.ranker = Ranker(read_statistics(self.snapshot))
        cdef Ranker ranker = self.ranker
        return ranker.rank(self, text, k, where, within, k1, b)

    def parts_of_query(self, query):
        """Give the nodes to highlight for a query."""
        return parse(self, query).positive_parts(True)

    def parts_of_text(self, str text not None):
        """Give the nodes to highlight for a plain text."""
        tokens = [token for token, _ in planner_for(self).tokens(text)]
        return [term_node(term, 0) for term in {term for terms in self.analyzer.stems(tokens) for term in terms}]

    def explain(self, query):
        cdef list lines = []
        cdef Node node = parse(self, query)
        self.describe(node, 0, lines)
        return "\n".join([node.spell(), *lines])

    cdef int describe(self, Node node, size_t depth, list lines) except -1:
        lines.append(f"{count_hits(self.segments, node, None, self.threads):>13,}  {'  ' * depth}{node.label()}")
        for part in node.parts or ():
            self.describe(part, depth + 1, lines)
        return 0
