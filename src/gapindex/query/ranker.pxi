"""Ranks by BM25. It weighs a text's words, finds each segment's best documents, and keeps the best of those."""

from gapindex.errors import MalformedListError, QueryError

cimport cython
from libc.string cimport memcpy
from libcpp.algorithm cimport partial_sort

from gapindex.native.compiled cimport take_ids, vector
from gapindex.postings.block_maxima cimport Norms, least_ratio, norms_for, stored_norms
from gapindex.query.bm25 cimport idf
from gapindex.sets.compiled cimport Ids, IdSet, Words


cdef struct SegmentLengths:
    const float* by_id
    Norms of_maxima


@cython.final
cdef class Ranker:
    cdef object statistics  # It owns the lengths.
    cdef vector[SegmentLengths] lengths
    cdef double documents, mean_length

    def __init__(self, statistics):
        cdef const float[::1] by_id
        self.statistics, self.documents, self.mean_length = statistics, statistics.documents, statistics.mean_length
        for by_id, mean in statistics.lengths:
            self.lengths.push_back(SegmentLengths(&by_id[0], stored_norms(mean)))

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
        cdef SegmentSearcher segment
        cdef RankedWord each
        cdef vector[WeightedTerm] terms
        cdef Norms norms = norms_for(k1, b, self.mean_length)
        cdef Scoring scoring
        cdef vector[Hit] hits
        cdef Ids ids, scores
        cdef double threshold = 0
        cdef size_t i
        for i in range(len(searcher.segments) if k else 0):
            segment = searcher.segments[i]
            scoring = Scoring(norms, least_ratio(norms, self.lengths[i].of_maxima), self.lengths[i].by_id, NULL)
            terms.clear()
            for weight, _, each in weighted:
                if each.by_segment[i].postings:
                    terms.push_back(WeightedTerm(each.by_segment[i].terms.data(), weight))
            try:
                allowed = segment.hits(node, within[i] if within else None)
                add_hits(segment, terms, allowed, scoring, k, &threshold, hits)
            except MalformedListError as error:
                raise segment.damaged(error) from None
        k = min(k, hits.size())
        partial_sort(hits.begin(), hits.begin() + k, hits.end(), is_better)
        ids.resize(k)
        scores.resize(k)
        for i in range(k):
            ids[i] = hits[i].id
            memcpy(&scores[i], &hits[i].score, 4)
        return take_ids(ids), take_ids(scores).view("float32")


cdef int add_hits(
    SegmentSearcher segment,
    vector[WeightedTerm]& terms,
    IdSet allowed,
    Scoring scoring,
    size_t k,
    double* threshold,
    vector[Hit]& hits,
) except -1:
    cdef Words scratch
    cdef vector[Hit] best
    cdef Ids ids
    cdef size_t i
    if terms.empty() or (allowed is not None and not allowed.bound):
        return 0
    with nogil:
        if allowed is not None:
            scoring.allowed = allowed.bitmap(scratch)
        find_best(terms, &scoring, k, threshold, best)
        ids.resize(best.size())
        for i in range(best.size()):
            ids[i] = best[i].id
        segment.live.to_live_ids(ids, segment.first_id)
        for i in range(best.size()):
            hits.push_back(Hit(best[i].score, ids[i]))
    return 0
