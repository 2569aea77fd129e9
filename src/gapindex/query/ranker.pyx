"""BM25 over a snapshot: the live documents' statistics, the terms' weights, and the best of every segment's best."""

import numpy as np

from gapindex.errors import MalformedListError, QueryError
from gapindex.query import tree
from gapindex.store.deletions import is_live
from gapindex.store.document_lengths import lengths_by_id

cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcpy
from libcpp.algorithm cimport partial_sort

from gapindex.native.vectors cimport take_ids, vector
from gapindex.postings.positions cimport Word
from gapindex.query.bm25 cimport bm25_for, idf
from gapindex.query.max_score cimport Scored, Scoring, WeightedTerm, find_best
from gapindex.query.parser cimport parse
from gapindex.query.plan cimport Node
from gapindex.query.searcher cimport Searcher
from gapindex.query.segment_searcher cimport SegmentSearcher
from gapindex.sets.algebra cimport all_of, complement
from gapindex.sets.filtering cimport Ids, Words
from gapindex.sets.id_set cimport IdSet

cdef object FLOAT32 = np.dtype(np.float32)


cdef struct Hit:
    float score
    uint32_t id


cdef inline bint is_better(const Hit& one, const Hit& other) noexcept nogil:
    return one.score > other.score or (one.score == other.score and one.id < other.id)


cdef uint64_t live_df(Searcher searcher, bytes term) except? 0:
    cdef SegmentSearcher segment
    cdef IdSet found
    cdef uint64_t df = 0
    for segment in searcher.segments:
        try:
            found = segment.finder.term(term)
            df += found.bound
            if found.bound and segment.live.ids is not None:
                df -= len(all_of([found, complement(segment.live.ids)]))
        except MalformedListError as error:
            raise segment.damaged(error) from None
    return df


@cython.final
cdef class Ranker:
    cdef list lengths  # for each segment, by local id
    cdef double documents, mean_length

    def __init__(self, Searcher searcher not None):
        snapshot, total = searcher.snapshot, 0
        if snapshot.settings.detail == "docs":
            raise QueryError('ranking needs frequencies: build the index with `detail="freqs"`')
        self.lengths, self.documents = [], len(snapshot)
        for segment in snapshot.segments:
            lengths = lengths_by_id(segment)
            total += int(lengths[is_live(segment)].sum())
            self.lengths.append(lengths.astype(np.float32))
        self.mean_length = total / self.documents if total > 0 else 1

    cdef list weigh(self, Searcher searcher, str text):
        """(weight, term) for each of the text's terms that some live document has, the heaviest first."""
        cdef uint64_t df
        cdef dict weights = {}
        tokens = [token for token, _ in searcher.planner.tokens(text)]
        if len(tokens) > tree.MAX_TERMS:
            raise QueryError(tree.TOO_MANY_TERMS)
        if searcher.planner.stems:
            searcher.analyzer.stemmer(QueryError)
            pairs = zip(*searcher.analyzer.stems(tokens))  # of a word's two terms, the commoner stands for it
            tokens = [max([(live_df(searcher, term), term) for term in set(pair)])[1] for pair in pairs]
        for term in tokens:
            weights[term] = weights.get(term, 0) + 1
        weighted = []
        for term, repeats in weights.items():
            if df := live_df(searcher, term):
                weighted.append((repeats * idf(self.documents, df), term))
        weighted.sort(reverse=True)
        return weighted

    cdef int add_hits(
        self,
        SegmentSearcher segment,
        list weighted,
        IdSet allowed,
        Scoring scoring,
        size_t k,
        double* threshold,
        vector[Hit]& hits,
    ) except -1:
        cdef vector[WeightedTerm] terms
        cdef vector[Word] word = vector[Word](1)
        cdef Words scratch
        cdef Scored best
        cdef size_t i
        for weight, term in weighted:
            word[0].terms.clear()
            segment.finder.add_terms(segment.finder.rows_of(term), False, &word[0])
            if word[0].terms.size():
                terms.push_back(WeightedTerm(word[0].terms[0], weight))
        if terms.empty() or (allowed is not None and not allowed.bound):
            return 0
        with nogil:
            if allowed is not None:
                scoring.allowed = allowed.bitmap(scratch)
            find_best(terms, &scoring, k, threshold, &best)
            segment.live.to_ranks(best.ids, segment.first_id)
            for i in range(best.ids.size()):
                hits.push_back(Hit(best.scores[i], best.ids[i]))
        return 0

    def rank(self, Searcher searcher not None, str text not None, size_t k, where, list within, double k1, double b):
        cdef Node node = None if where is None else parse(searcher.planner, where)
        cdef list weighted = self.weigh(searcher, text)
        cdef SegmentSearcher segment
        cdef const float[::1] lengths
        cdef Scoring scoring
        cdef vector[Hit] hits
        cdef Ids ids, scores
        cdef double threshold = 0
        cdef size_t i
        for i in range(len(searcher.segments) if k else 0):
            segment, lengths = searcher.segments[i], self.lengths[i]
            try:
                allowed = segment.hits(node, within[i] if within else None)
                scoring = Scoring(bm25_for(k1, b, self.mean_length), &lengths[0], NULL)
                self.add_hits(segment, weighted, allowed, scoring, k, &threshold, hits)
            except MalformedListError as error:
                raise segment.damaged(error) from None
        k = min(k, hits.size())
        partial_sort(hits.begin(), hits.begin() + k, hits.end(), is_better)
        scores.resize(k)
        for i in range(k):
            ids.push_back(hits[i].id)
            memcpy(&scores[i], &hits[i].score, 4)
        return take_ids(ids), take_ids(scores).view(FLOAT32)
