"""BM25 over a snapshot: the live documents' statistics, the terms' weights, and the best of every segment's best."""

import numpy as np

from gapindex.errors import MalformedListError, QueryError
from gapindex.postings.lengths import Lengths
from gapindex.query import tree
from gapindex.store.deletions import is_live
from gapindex.store.document_lengths import lengths_by_id

cimport cython
from libc.string cimport memcpy
from libcpp.algorithm cimport partial_sort

from gapindex.native.vectors cimport take_ids, vector
from gapindex.postings.block_maxima cimport Norms, least_ratio, norms_for, stored_norms
from gapindex.query.bm25 cimport idf
from gapindex.query.max_score cimport Hit, find_best, is_better
from gapindex.query.parser cimport parse
from gapindex.query.plan cimport Node
from gapindex.query.ranked_word cimport RankedWord, find_word
from gapindex.query.searcher cimport Searcher
from gapindex.query.segment_searcher cimport SegmentSearcher
from gapindex.query.term_scorer cimport Scoring, WeightedTerm
from gapindex.sets.filtering cimport Ids, Words
from gapindex.sets.id_set cimport IdSet

cdef object FLOAT32 = np.dtype(np.float32)


cdef struct SegmentLengths:
    const float* by_id
    Norms of_maxima


@cython.final
cdef class Ranker:
    cdef list owned
    cdef vector[SegmentLengths] lengths
    cdef double documents, mean_length

    def __init__(self, Searcher searcher not None):
        cdef const float[::1] floats
        snapshot, total = searcher.snapshot, 0
        if snapshot.settings.detail == "docs":
            raise QueryError('ranking needs frequencies: build the index with `detail="freqs"`')
        self.owned, self.documents = [], len(snapshot)
        for segment in snapshot.segments:
            lengths = lengths_by_id(segment)
            total += int(lengths[is_live(segment)].sum())
            self.owned.append(Lengths.of(lengths))
            floats, mean = self.owned[len(self.owned) - 1]
            self.lengths.push_back(SegmentLengths(&floats[0], stored_norms(mean)))
        self.mean_length = total / max(self.documents, 1)

    cdef list weigh(self, Searcher searcher, str text):
        """Give (weight, terms, RankedWord) for each of the text's words that a live document has, heaviest first."""
        cdef RankedWord word
        cdef list tokens = searcher.planner.tokens(text)
        if len(tokens) > tree.MAX_TERMS:
            raise QueryError(tree.TOO_MANY_TERMS)
        if searcher.planner.table is None:
            searcher.planner.warn_of_spelling(tokens, True)
        cdef list words = [(token,) for token, _ in tokens]
        if searcher.planner.stems:
            searcher.analyzer.stemmer(QueryError)
            stems = searcher.analyzer.stems([token for token, _ in tokens])
            words = [tuple(sorted(set(terms))) for terms in zip(*stems)]
        cdef dict repeats = {}
        for terms in words:
            repeats[terms] = repeats.get(terms, 0) + 1
        cdef list weighted = []
        for terms, count in repeats.items():
            word = find_word(searcher, terms, self.owned)
            if word.df:
                weighted.append((count * idf(self.documents, word.df), terms, word))
        weighted.sort()
        weighted.reverse()
        return weighted

    cdef tuple rank(self, Searcher searcher, str text, size_t k, where, list within, double k1, double b):
        cdef Node node = None if where is None else parse(searcher.planner, where)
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
        return take_ids(ids), take_ids(scores).view(FLOAT32)


def rank(Searcher searcher not None, str text not None, size_t k, where, list within, double k1, double b):
    if searcher.ranker is None:
        searcher.ranker = Ranker(searcher)
    cdef Ranker ranker = searcher.ranker
    return ranker.rank(searcher, text, k, where, within, k1, b)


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
        segment.live.to_ranks(ids, segment.first_id)
        for i in range(best.size()):
            hits.push_back(Hit(best[i].score, ids[i]))
    return 0
