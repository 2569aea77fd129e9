"""One term's share of the documents' scores: for its postings in a row, or for given documents."""

from libc.stdint cimport uint8_t

from gapindex.native.words cimport prefetch, trailing_zeros
from gapindex.postings.cursor cimport rank_in_block, rewind, seek
from gapindex.postings.details cimport sum_frequencies
from gapindex.query.bm25 cimport score_of
from gapindex.sets.filtering cimport find_ranks, gallop_ids


cdef int enter_block(TermScorer* scorer, uint64_t target) except -1 nogil:
    """Go to the start of a later block that has an id of `target` or more. Say whether there is one."""
    if target >= PAST_THE_END or not seek(&scorer.cursor, target):
        scorer.next = PAST_THE_END
        return False
    scorer.next, scorer.place = scorer.cursor.ids[0], 0
    scorer.has_sums = scorer.has_scores = False
    return True


cdef int start_scorer(TermScorer* scorer, WeightedTerm term, const Scoring* scoring) except -1 nogil:
    scorer.term, scorer.scoring = term, scoring
    rewind(&scorer.cursor, &term.lists.ids)
    return enter_block(scorer, 0)


cdef int advance(TermScorer* scorer, uint64_t target) except -1 nogil:
    if scorer.next < target and last_in_block(scorer) < target:
        enter_block(scorer, target)
    if scorer.next < target and scorer.next != PAST_THE_END:
        scorer.place = rank_in_block(scorer.cursor.ids, target)
        scorer.next = scorer.cursor.ids[scorer.place]
    return 0


cdef inline int read_frequencies(TermScorer* scorer) except -1 nogil:
    if not scorer.has_sums:
        sum_frequencies(&scorer.term.lists.frequencies, scorer.cursor.next_block - 1, scorer.sums)
        scorer.has_sums = True
    return 0


cdef int score_block(TermScorer* scorer) except -1 nogil:
    """The lengths have a loop of their own, so that their cache misses overlap and the other runs in vectors."""
    cdef Bm25 bm25 = scorer.scoring.bm25
    cdef const float* lengths = scorer.scoring.lengths
    cdef float weight = scorer.term.weight
    cdef size_t i, count = scorer.cursor.count
    for i in range(scorer.place, count):
        scorer.scores[i] = lengths[scorer.cursor.ids[i]]
    read_frequencies(scorer)
    for i in range(scorer.place, count):
        scorer.scores[i] = score_of(bm25, weight, scorer.sums[i + 1] - scorer.sums[i], scorer.scores[i])
    scorer.has_scores = True
    return 0


cdef int score_repeats(TermScorer* scorer, double least, Postings* postings) except -1 nogil:
    """Only those of the block's postings whose frequency would score `least` in the shortest of documents."""
    cdef uint32_t frequencies[BLOCK]
    cdef const Scoring* scoring = scorer.scoring
    cdef double spare = max(scorer.term.weight - least, 1e-9 * least)
    cdef uint32_t frequency, too_few = <uint32_t>min(0.999 * least * scoring.bm25.fixed / spare, 1e9)
    cdef float length
    cdef size_t i, count = 0
    read_frequencies(scorer)
    for i in range(scorer.place, scorer.cursor.count):
        frequency = scorer.sums[i + 1] - scorer.sums[i]
        if frequency > too_few:
            postings.chosen[count], frequencies[count] = scorer.cursor.ids[i], frequency
            prefetch(&scoring.lengths[scorer.cursor.ids[i]])
            count += 1
    for i in range(count):
        length = scoring.lengths[postings.chosen[i]]
        scorer.scores[i] = score_of(scoring.bm25, scorer.term.weight, frequencies[i], length)
    postings.ids, postings.scores, postings.count = &postings.chosen[0], &scorer.scores[0], count
    return 0


cdef int postings_below(TermScorer* scorer, uint64_t high, double least, Postings* postings) except -1 nogil:
    cdef bint takes_the_rest = last_in_block(scorer) < high
    postings.beyond = min(high, <uint64_t>last_in_block(scorer) + 1)
    if not scorer.has_scores:
        if takes_the_rest and score_of(scorer.scoring.bm25, scorer.term.weight, 1, 0) < least:
            return score_repeats(scorer, least, postings)
        score_block(scorer)
    postings.ids, postings.scores = &scorer.cursor.ids[scorer.place], &scorer.scores[scorer.place]
    postings.count = (scorer.cursor.count if takes_the_rest else rank_in_block(scorer.cursor.ids, high)) - scorer.place
    return 0


cdef int add_scores(TermScorer* scorer, const uint32_t* ids, double* scores, size_t count) except -1 nogil:
    cdef uint8_t ranks[64]
    cdef const Scoring* scoring = scorer.scoring
    cdef uint64_t found
    cdef uint32_t frequency
    cdef size_t i, inside
    while count and scorer.next != PAST_THE_END:
        if last_in_block(scorer) < ids[0] and not enter_block(scorer, ids[0]):
            break
        inside = gallop_ids(ids, min(count, <size_t>64), <uint64_t>last_in_block(scorer) + 1)
        found = find_ranks(scorer.cursor.ids, ids, inside, ranks)
        if found:
            read_frequencies(scorer)
        while found:
            i, found = trailing_zeros(found), found & found - 1
            frequency = scorer.sums[ranks[i] + 1] - scorer.sums[ranks[i]]
            scores[i] += score_of(scoring.bm25, scorer.term.weight, frequency, scoring.lengths[ids[i]])
        ids, scores, count = ids + inside, scores + inside, count - inside
    return 0
