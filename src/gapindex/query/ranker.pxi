"""Ranks by BM25. It weighs a text's words, and sets up the search for the best documents."""

from gapindex.errors import MalformedListError, QueryError

cimport cython
from cpython.ref cimport PyObject
from libc.stdint cimport uint64_t

from gapindex.native.compiled cimport take_ids, vector
from gapindex.postings.block_maxima cimport Norms, least_ratio, norms_for, stored_norms
from gapindex.query.bm25 cimport idf
from gapindex.sets.compiled cimport Ids, IdSet, Window, materialize
from gapindex.store.compiled cimport LengthTable


cdef enum:
    PRIMING_SHARE = 32  # One posting in this many may be read twice, to find a threshold to start from.
    SHARES_PER_THREAD = 6
    SHARE_POSTINGS = 2048  # A share has about this many postings of each term at least, since it must open them all.


@cython.final
cdef class Ranker:
    cdef object statistics
    cdef double documents, mean_length

    def __init__(self, statistics):
        self.statistics, self.documents, self.mean_length = statistics, statistics.documents, statistics.mean_length

    cdef list weigh(self, Searcher searcher, str text):
        """Give (weight, terms, RankedWord) for each of the text's words that a live document has, heaviest first."""
        cdef RankedWord word
        cdef Planner planner = planner_for(searcher)
        cdef list tokens = planner.tokens(text)
        planner.count_terms(len(tokens))
        if searcher.table is None:
            planner.warn_of_spelling(tokens, True)
        cdef list words = [(token,) for token, _ in tokens]
        if searcher.stems:
            searcher.analyzer.stemmer(QueryError)
            stems = searcher.analyzer.stems([token for token, _ in tokens])
            words = [tuple(sorted(set(terms))) for terms in zip(*stems)]
        cdef dict repeats = {}
        for terms in words:
            repeats[terms] = repeats.get(terms, 0) + 1
        cdef list weighted = []
        for terms, count in repeats.items():
            word = find_word(searcher, terms, self.statistics)
            if word.df > self.documents:  # The weight would be negative, which would break the bounds on scores.
                raise MalformedListError(f"{searcher.snapshot.storage} is damaged: a term is in too many documents")
            if word.df:
                weighted.append((count * idf(self.documents, word.df), terms, word))
        weighted.sort()
        weighted.reverse()
        return weighted

    cdef tuple rank(self, Searcher searcher, str text, size_t k, where, list within, double k1, double b):
        cdef Node node = None if where is None else parse(searcher, where)
        cdef list weighted = self.weigh(searcher, text)
        cdef Ranking ranking = Ranking.__new__(Ranking)
        cdef Norms norms = norms_for(k1, b, self.mean_length)
        cdef SegmentSearcher segment
        cdef LengthTable lengths
        cdef size_t i, rare = count_rare(weighted, k)
        ranking.segments, ranking.owned, ranking.stages = searcher.segments, [self, weighted], 2 if rare else 1
        ranking.ranked.resize(len(searcher.segments))
        for i in range(len(searcher.segments) if k else 0):
            segment, lengths = searcher.segments[i], self.statistics.lengths[i]
            ratio = least_ratio(norms, stored_norms(<double>lengths.total / max(len(lengths), 1)))
            ranking.ranked[i].scoring = Scoring(<PyObject*>segment, <PyObject*>lengths, norms, ratio, NULL)
            allowed = segment.hits(node, within[i] if within else None)
            add_segment(ranking, i, weighted, rare, allowed, searcher.threads)
        ranking.leaders.k = min(k, ranking.cost)
        ranking.leaders.heap.reserve(ranking.leaders.k)
        ranking.run(searcher.threads)
        return as_arrays(ranking.leaders.heap)


cdef size_t count_rare(list weighted, size_t k) except? 0:
    """Count the first words that together have few of the postings. Give 0 if they have fewer than k."""
    cdef uint64_t postings = 0, total = sum([(<RankedWord>word).df for _, _, word in weighted])
    cdef size_t rare = 0
    for _, _, word in weighted:
        if postings + (<RankedWord>word).df > total // PRIMING_SHARE:
            break
        postings, rare = postings + (<RankedWord>word).df, rare + 1
    return rare if postings >= k else 0


cdef int add_segment(
    Ranking ranking, size_t number, list weighted, size_t rare, IdSet allowed, size_t threads
) except -1:
    cdef RankedSegment* part = &ranking.ranked[number]
    cdef RankedWord word
    cdef uint64_t postings = 0
    cdef size_t i
    for i, (weight, _, word) in enumerate(weighted):
        if word.by_segment[number].postings:
            part.terms.push_back(WeightedTerm(word.by_segment[number].terms.data(), weight))
            part.rare, postings = part.rare + (i < rare), postings + word.by_segment[number].postings
    if not postings or (allowed is not None and not allowed.bound):
        return 0
    cdef Window whole = Window(0, part.terms[0].lists.ids.universe)
    if allowed is not None:
        try:
            allowed = allowed if allowed.exact else materialize(allowed)
            ranking.owned.append(allowed)
            with nogil:
                part.scoring.allowed = allowed.bitmap(whole, part.scratch)
        except MalformedListError as error:
            raise ranking.blamed(error, number) from None
    cdef uint64_t shares = min(SHARES_PER_THREAD * threads, postings // (SHARE_POSTINGS * part.terms.size()))
    ranking.cost += postings
    return ranking.add_shares(number, whole, whole.high // (max(shares, 1) if threads > 1 else 1) + 1)


cdef tuple as_arrays(vector[Hit]& hits):
    """Give the ids and the scores of ascending hits, best first."""
    cdef Ids ids = Ids(hits.size()), scores = Ids(hits.size())
    cdef size_t i
    for i in range(hits.size()):
        ids[hits.size() - 1 - i], scores[hits.size() - 1 - i] = id_in(hits[i]), hits[i] >> 32
    return take_ids(ids), take_ids(scores).view("float32")
