"""BM25 over a snapshot: the live documents' statistics, the terms' weights, and the best of every segment's best."""

import numpy as np

from gapindex.errors import MalformedListError, QueryError
from gapindex.postings.lengths import Lengths
from gapindex.query import tree
from gapindex.store.deletions import is_live
from gapindex.store.document_lengths import lengths_by_id

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memcpy
from libcpp.algorithm cimport partial_sort

from gapindex.native.vectors cimport take_ids, vector
from gapindex.postings.block_maxima cimport Norms, least_ratio, norms_for, stored_norms
from gapindex.postings.positions cimport Word
from gapindex.query.bm25 cimport idf
from gapindex.query.max_score cimport Hit, find_best, is_better
from gapindex.query.parser cimport parse
from gapindex.query.plan cimport Node
from gapindex.query.searcher cimport Searcher
from gapindex.query.segment_searcher cimport SegmentSearcher
from gapindex.query.term_scorer cimport Scoring, WeightedTerm
from gapindex.sets.algebra cimport all_of, complement
from gapindex.sets.compressed cimport compressed_set
from gapindex.sets.filtering cimport Ids, Words
from gapindex.sets.id_set cimport IdSet

cdef object FLOAT32 = np.dtype(np.float32)


cdef struct SegmentLengths:
    const float* by_id
    Norms of_maxima


@cython.final
@cython.no_gc
cdef class FoundTerm:
    cdef vector[Word] by_segment  # each has the term's lists, or none
    cdef uint64_t df  # among the live documents
    cdef size_t repeats  # in the text


cdef FoundTerm find_term(Searcher searcher, bytes term, dict found):
    cdef FoundTerm each = found.get(term)
    if each is not None:
        return each
    cdef SegmentSearcher segment
    cdef Word* word
    each = found[term] = FoundTerm.__new__(FoundTerm)
    each.by_segment.resize(len(searcher.segments))
    word = each.by_segment.data()
    for segment in searcher.segments:
        try:
            segment.finder.add_terms(segment.finder.rows_of(term), False, word)
            each.df += word.postings
            if word.postings and segment.live.ids is not None:
                each.df -= len(all_of([compressed_set(&word.terms[0].ids, segment), complement(segment.live.ids)]))
        except MalformedListError as error:
            raise segment.damaged(error) from None
        word += 1
    if each.df > <uint64_t>len(searcher.snapshot):  # its weight would be negative, which no bound allows for
        raise MalformedListError(f"{searcher.snapshot.folder} is damaged: a term is in more documents than it has")
    return each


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
            floats, mean = Lengths.of(lengths)
            self.owned.append(floats)
            self.lengths.push_back(SegmentLengths(&floats[0], stored_norms(mean)))
        self.mean_length = total / max(self.documents, 1)

    cdef list weigh(self, Searcher searcher, str text):
        """(weight, term, FoundTerm) for each of the text's terms that some live document has, the heaviest first."""
        cdef FoundTerm each
        cdef dict found = {}
        cdef list tokens = [token for token, _ in searcher.planner.tokens(text)]
        if len(tokens) > tree.MAX_TERMS:
            raise QueryError(tree.TOO_MANY_TERMS)
        if searcher.planner.stems:
            searcher.analyzer.stemmer(QueryError)
            pairs = zip(*searcher.analyzer.stems(tokens))  # of a word's two terms, the commoner stands for it
            tokens = [max([(find_term(searcher, term, found).df, term) for term in pair])[1] for pair in pairs]
        for term in tokens:
            each = find_term(searcher, term, found)
            each.repeats += 1
        cdef list weighted = [
            (each.repeats * idf(self.documents, each.df), term, each)
            for term, each in found.items()
            if each.repeats and each.df
        ]
        weighted.sort()
        weighted.reverse()
        return weighted

    def rank(self, Searcher searcher not None, str text not None, size_t k, where, list within, double k1, double b):
        cdef Node node = None if where is None else parse(searcher.planner, where)
        cdef list weighted = self.weigh(searcher, text)
        cdef SegmentSearcher segment
        cdef FoundTerm each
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
