"""Answers queries over a snapshot. A plan is worked out in each segment, and their ids are laid end to end."""

from gapindex.errors import warn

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
    cdef readonly list segments
    cdef Ranker ranker  # It is None until the first ranking.
    # The rest is what planning asks of the index's settings, in the form that is quickest to read.
    cdef Syntax syntax
    cdef CharacterTable table  # It is None unless the tokeniser is the built-in one.
    cdef bint has_positions, stems, is_remote
    # If this is a list, it collects the spelling of each word that becomes an AND for want of positions.
    cdef public list split_words
    cdef dict fields  # This has each IndexedField by its name.

    def __init__(self, snapshot, analyzer, Syntax syntax not None, size_t cache_bytes, size_t threads=1):
        settings, self.threads = snapshot.settings, threads
        self.snapshot, self.analyzer, self.syntax, self.cache = snapshot, analyzer, syntax, ClockCache(cache_bytes)
        self.table = analyzer.table if analyzer.options.kind == "builtin" else None
        self.has_positions, self.stems = settings.detail == "positions", analyzer.options.stemmer is not None
        self.fields, self.is_remote = settings.fields, snapshot.storage.is_remote
        finders = [segment.finder for segment in snapshot.segments]
        self.segments = [
            SegmentSearcher(segment, first_id, finders, self.cache, settings)
            for segment, first_id in zip(snapshot.segments, snapshot.first_ids)
        ]

    cdef bint has_term(self, bytes term) except -1:
        return any([(<SegmentSearcher>segment).finder.rows_of(term) for segment in self.segments])

    cdef Node plan_to_run(self, query):
        cdef Node node = parse(self, query)
        if self.is_remote:
            expect_lists(self.segments, needs_of(node))
        return node

    def count(self, query, list within):
        return count_hits(self.segments, self.plan_to_run(query), within, self.threads)

    def count_many(self, list queries not None, size_t threads, size_t first=0):
        """In a message, the queries are numbered from `first`."""
        return count_each(self, queries, threads, first)

    def search(self, query, list within, size_t limit, bint as_view=False):
        """Give the hits as a numpy array, or as a memoryview, which needs no numpy."""
        cdef Ids ids
        if limit >> 32:
            list_hits(self.segments, self.plan_to_run(query), within, self.threads, ids)
        else:
            list_first_hits(self.segments, self.plan_to_run(query), within, self.threads, limit, ids)
        return take_id_view(ids) if as_view else to_array(ids)

    def local_hits(self, query, list within):
        """Give each segment's hits as local ids. A query of None matches every document."""
        cdef Node node = None if query is None else self.plan_to_run(query)
        pairs = zip(self.segments, within or [None] * len(self.segments))
        return [(<SegmentSearcher>segment).local_hits(node, allowed) for segment, allowed in pairs]

    cpdef Ranker prepare_to_rank(self, read_statistics, options):
        """Read the lengths, unless that is done. `read_statistics` makes the snapshot's Statistics."""
        if self.ranker is None:
            self.ranker = Ranker(read_statistics(self.snapshot))
        cdef Ranker ranker = self.ranker
        for field in (None, *options.weights):
            ranker.statistics.lengths(field)
        return ranker

    def rank(self, read_statistics, wanted, where, list within, options, size_t threads):
        """`wanted` is plain text, a list of tokens, a Query or a plan."""
        cdef Ranker ranker = self.prepare_to_rank(read_statistics, options) if self.ranker is None else self.ranker
        return ranker.rank(self, wanted, where, within, options, threads)

    def plan(self, query):
        return parse(self, query)

    def plan_plain(self, wanted, stop_words):
        """Give the plan that matches any word of a plain text, or of a list of tokens."""
        words = [term_node(token, 0) for token in dict.fromkeys(self.tokens_of(wanted, stop_words))]
        return disjunction([word.stemmed(self.analyzer) for word in words] if self.stems else words)

    def tokens_of(self, wanted, stop_words):
        return plain_tokens(planner_for(self), wanted, stop_words)

    def stems_of(self, Expansion leaf not None):
        """Give all the terms that an expansion stands for, without their field's prefix."""
        cdef SegmentSearcher segment
        terms = [segment.finder.dictionary.terms_in(leaf.rows(segment)) for segment in self.segments]
        return {term[len(leaf.field or b"") :] for found in terms for term in found}

    def lacks_words(self):
        return self.stems and any([segment.finder.words is None for segment in self.segments])

    def warn_without_words(self):
        if self.lacks_words():
            warn(
                "an earlier release stemmed this index without keeping its words, so a prefix, wildcard, regex or "
                "fuzzy word is matched against the stems and may miss documents; build the index again"
            )

    def explain(self, query):
        cdef list lines = []
        cdef Node node = self.plan_to_run(query)
        self.describe(node, 0, lines)
        return "\n".join([node.spell(), *lines])

    cdef int describe(self, Node node, size_t depth, list lines) except -1:
        lines.append(f"{count_hits(self.segments, node, None, self.threads):>13,}  {'  ' * depth}{node.label()}")
        for part in node.parts or ():
            self.describe(part, depth + 1, lines)
        return 0
