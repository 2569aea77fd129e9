"""Ranks by BM25. It weighs a query's words, and sets up the search for the best documents."""

from operator import itemgetter

from gapindex.errors import MalformedListError

cimport cython
from cpython.ref cimport PyObject
from libc.stdint cimport uint64_t
from libcpp.algorithm cimport binary_search, sort

from gapindex.native.compiled cimport take_ids, vector
from gapindex.postings.block_maxima cimport Norms, least_ratio, norms_for, stored_norms
from gapindex.query.bm25 cimport idf
from gapindex.sets.compiled cimport Ids, IdSet, Window, materialize
from gapindex.store.compiled cimport LengthTable

cdef object WEIGHT = itemgetter(0)


cdef enum:
    PRIMING_SHARE = 32  # One posting in this many may be read twice, to find a threshold to start from.
    SHARES_PER_THREAD = 6
    SHARE_POSTINGS = 2048  # Opening a list takes time, so a share should have this many postings for each term.


@cython.final
cdef class Ranker:
    cdef object statistics
    cdef double documents

    def __init__(self, statistics):
        self.statistics, self.documents = statistics, statistics.documents

    cdef list weigh(self, Searcher searcher, dict multiples):
        """Give (weight, RankedWord) for each word that a live document has, heaviest first."""
        cdef RankedWord word
        cdef list weighted = []
        for (field, parts), multiple in multiples.items():
            word = find_word(searcher, field, parts, self.statistics)
            if word.df > self.documents:  # The weight would be negative, which would break the bounds on scores.
                raise MalformedListError(f"{searcher.snapshot.storage} is damaged: a term is in too many documents")
            if word.df and multiple:
                weighted.append((multiple * idf(self.documents, word.df), word))
        weighted.sort(key=WEIGHT, reverse=True)
        return weighted

    cdef Scoring scoring_for(self, Searcher searcher, size_t segment, bytes field, double k1, double b) except *:
        tables, mean = self.statistics.lengths(field)
        cdef LengthTable lengths = tables[segment]
        cdef Norms norms = norms_for(k1, b, mean), stored = stored_norms(<double>lengths.total / max(len(lengths), 1))
        # Every list's block maxima assume the lengths of the text, so they say nothing of a field's scores.
        cdef float ratio = least_ratio(norms, stored) if field is None else 0
        return Scoring(<PyObject*>searcher.segments[segment], <PyObject*>lengths, norms, ratio, NULL)

    cdef tuple rank(self, Searcher searcher, wanted, where, list within, options, size_t threads):
        cdef Node node = None if where is None else parse(searcher, where)
        cdef bint is_query = type(wanted) is not str and (isinstance(wanted, Node) or hasattr(type(wanted), "_plan"))
        cdef size_t i, k
        cdef double k1, b
        k, k1, b, stop_words, weights = options
        if is_query:
            wanted = parse(searcher, wanted)
            node = wanted if node is None else conjunction([wanted, node])
        words = words_of_query(wanted, stop_words) if is_query else words_of_text(searcher, wanted, stop_words)
        cdef dict multiples = multiples_of(words, weights)
        if searcher.is_remote:
            scored = [(field, part, WITH_FREQUENCIES) for field, parts in multiples for part in parts]
            expect_lists(searcher.segments, scored + needs_of(node))
        cdef list weighted = self.weigh(searcher, multiples)
        cdef list fields = list({(<RankedWord>word).field for _, word in weighted})
        cdef Ranking ranking = Ranking.__new__(Ranking)
        cdef size_t rare = count_rare(weighted, k)
        ranking.segments, ranking.owned, ranking.stages = searcher.segments, [self, weighted], 2 if rare else 1
        ranking.ranked.resize(len(searcher.segments))
        for i in range(len(searcher.segments) if k else 0):
            for field in fields:
                ranking.ranked[i].scorings.push_back(self.scoring_for(searcher, i, field, k1, b))
            allowed = (<SegmentSearcher>searcher.segments[i]).hits(node, within[i] if within else None)
            add_segment(ranking, i, weighted, fields, rare, allowed, threads)
        ranking.leaders.k = min(k, ranking.cost)
        ranking.leaders.heap.reserve(ranking.leaders.k)
        ranking.run(threads)
        cdef Ids unscored
        if is_query and ranking.leaders.heap.size() < k:
            list_first_hits(searcher.segments, node, within, threads, k, unscored)
        return as_arrays(ranking.leaders.heap, unscored, k)


cdef size_t count_rare(list weighted, size_t k) except? 0:
    """Count the first words that together have few of the postings. Give 0 if they have fewer than k."""
    cdef uint64_t postings = 0, total = sum([(<RankedWord>word).df for _, word in weighted])
    cdef size_t rare = 0
    for _, word in weighted:
        if postings + (<RankedWord>word).df > total // PRIMING_SHARE:
            break
        postings, rare = postings + (<RankedWord>word).df, rare + 1
    return rare if postings >= k else 0


cdef int add_segment(
    Ranking ranking, size_t number, list weighted, list fields, size_t rare, IdSet allowed, size_t threads
) except -1:
    cdef RankedSegment* part = &ranking.ranked[number]
    cdef RankedWord word
    cdef const Scoring* scoring
    cdef const uint64_t* bitmap
    cdef uint64_t postings = 0
    cdef size_t i
    for i, (weight, word) in enumerate(weighted):
        if word.by_segment[number].postings:
            scoring = &part.scorings[fields.index(word.field)]
            part.terms.push_back(WeightedTerm(word.by_segment[number].terms.data(), scoring, weight))
            part.rare, postings = part.rare + (i < rare), postings + word.by_segment[number].postings
    if not postings or (allowed is not None and not allowed.bound):
        return 0
    cdef Window whole = Window(0, part.terms[0].lists.ids.universe)
    if allowed is not None:
        try:
            allowed = allowed if allowed.exact else materialize(allowed)
            ranking.owned.append(allowed)
            with nogil:
                bitmap = allowed.bitmap(whole, part.scratch)
        except MalformedListError as error:
            raise ranking.blamed(error, number) from None
        for i in range(part.scorings.size()):
            part.scorings[i].allowed = bitmap
    cdef uint64_t shares = min(SHARES_PER_THREAD * threads, postings // (SHARE_POSTINGS * part.terms.size()))
    ranking.cost += postings
    return ranking.add_shares(number, whole, whole.high // (max(shares, 1) if threads > 1 else 1) + 1)


cdef tuple as_arrays(vector[Hit]& hits, Ids& others, size_t k):
    """Give the ids and the scores of ascending hits, best first. Up to k, the other ids follow with a score of 0."""
    cdef Ids scored, ids = Ids(hits.size()), scores = Ids(hits.size())
    cdef size_t i
    for i in range(hits.size()):
        ids[hits.size() - 1 - i], scores[hits.size() - 1 - i] = id_in(hits[i]), hits[i] >> 32
    if others.size():
        scored.copy_from(ids)
        sort(scored.begin(), scored.end())
        for i in range(others.size()):
            if ids.size() < k and not binary_search(scored.begin(), scored.end(), others[i]):
                ids.push_back(others[i])
        scores.resize(ids.size())
    return take_ids(ids), take_ids(scores).view("float32")
