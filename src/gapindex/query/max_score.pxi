"""Finds the best documents under BM25 by MaxScore (Turtle and Flood, 1995), a window of ids at a time.

The block maxima give the most that each term can score in the window. The lightest terms whose maxima add up to less
than the threshold cannot make a hit by themselves. The other terms are essential: their postings in the window are
scored, and become the candidates. The light terms are looked up only for the candidates, and a candidate is dropped
once it cannot reach the threshold. Nothing that could still tie is dropped, so pruning changes no result. A score's
floats are added in a double, so that their order does not affect it.
"""

from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memset

from gapindex.native.compiled cimport HAS_AVX2, count_work, register_kernels, vector
from gapindex.native.words cimport trailing_zeros
from gapindex.postings.bits cimport BLOCK
from gapindex.sets.compiled cimport Window


cdef extern from "gapindex/query/picking_avx2.h" nogil:
    uint64_t pick_avx2(const double* scores, size_t count, double least)

# Give a mask of those of up to 64 scores that reach `least`, or nearly. It may read on to a multiple of eight.
cdef uint64_t (*pick)(const double* scores, size_t count, double least) noexcept nogil

cdef double LEAST_SCORE = 1e-300  # Every score but 0 is higher.


cdef enum:
    MOST_SUMS = 64 * 64


cdef struct ScoreWindow:
    uint64_t low, high  # They are more than MOST_SUMS apart only within one block of the only essential term.
    double sums[MOST_SUMS]  # It is indexed by id modulo MOST_SUMS, and is all 0 between windows.
    vector[uint32_t]* summed  # the ids that have a sum, some of them several times
    size_t count  # the number of candidates
    uint32_t ids[MOST_SUMS]
    double scores[MOST_SUMS]


cdef uint64_t pick_portable(const double* scores, size_t count, double least) noexcept nogil:
    cdef uint64_t picked = 0
    cdef size_t i
    for i in reversed(range(count)):
        picked = 2 * picked + (scores[i] >= least)
    return picked


cdef int sum_term(TermScorer* scorer, ScoreWindow* window) except -1 nogil:
    cdef Postings postings
    cdef size_t i
    while scorer.next < window.high:
        postings_below(scorer, window.high, &postings)
        for i in range(postings.count):
            window.sums[postings.ids[i] % MOST_SUMS] += postings.scores[i]
        window.summed.append(postings.ids, postings.ids + postings.count)
        advance(scorer, <uint64_t>postings.ids[postings.count - 1] + 1)
    return 0


cdef void add_candidates(
    ScoreWindow* window, const uint32_t* ids, const double* scores, size_t count, double least
) noexcept nogil:
    """Add those that score `least` or more. Picking comes before storing, so that no load waits for an address."""
    cdef uint64_t picked
    cdef size_t first, i, kept = window.count
    for first in range((count + 63) // 64):
        picked = pick(scores + 64 * first, min(count - 64 * first, <size_t>64), least)
        while picked:
            i = 64 * first + trailing_zeros(picked)
            window.ids[kept], window.scores[kept] = ids[i], scores[i]
            kept, picked = kept + 1, picked & picked - 1
    window.count = kept


cdef inline void prune(ScoreWindow* window, double least) noexcept nogil:
    cdef size_t count = window.count
    window.count = 0
    add_candidates(window, window.ids, window.scores, count, least)


cdef inline double take_sum(ScoreWindow* window, uint32_t id) noexcept nogil:
    cdef double score = window.sums[id % MOST_SUMS]
    window.sums[id % MOST_SUMS] = 0
    return score


cdef int find_candidates(TermScorer* scorer, ScoreWindow* window, double least) except -1 nogil:
    """Add the last essential term's scores and list the candidates. Its postings, often the most, get one pass."""
    cdef Postings postings
    cdef double scores[BLOCK]
    cdef size_t i, count, done = 0
    window.count = 0
    while scorer.next < window.high:
        postings_below(scorer, window.high, &postings)
        for i in range(postings.count):
            scores[i] = postings.scores[i]
        for i in range(postings.count if window.summed.size() else 0):
            scores[i] += take_sum(window, postings.ids[i])
        add_candidates(window, postings.ids, scores, postings.count, least)
        advance(scorer, <uint64_t>postings.ids[postings.count - 1] + 1)
    cdef size_t ascending = window.count
    while done < window.summed.size():
        count = min(<size_t>BLOCK, window.summed.size() - done)
        for i in range(count):
            scores[i] = take_sum(window, window.summed.data()[done + i])
        add_candidates(window, window.summed.data() + done, scores, count, least)
        done += count
    window.summed.clear()
    if window.count > max(ascending, <size_t>1):
        sort_candidates(window)
    return 0


cdef void sort_candidates(ScoreWindow* window) noexcept nogil:
    """Sort the candidates by id, through a bitmap and a word that says which of the bitmap's words are in use."""
    cdef uint64_t words[64]
    cdef uint64_t word, in_use = 0
    cdef size_t i, offset, count = 0
    memset(words, 0, sizeof(words))
    for i in range(window.count):
        offset = window.ids[i] - window.low
        words[offset // 64] |= 1ULL << offset % 64
        in_use |= 1ULL << offset // 64
        window.sums[window.ids[i] % MOST_SUMS] = window.scores[i]
    while in_use:
        i = trailing_zeros(in_use)
        word, in_use = words[i], in_use & in_use - 1
        while word:
            window.ids[count] = window.low + 64 * i + trailing_zeros(word)
            count, word = count + 1, word & word - 1
    for i in range(count):
        window.scores[i] = take_sum(window, window.ids[i])


cdef void keep_allowed(ScoreWindow* window, const uint64_t* allowed) noexcept nogil:
    cdef size_t i
    for i in range(window.count):
        window.scores[i] *= allowed[window.ids[i] >> 6] >> (window.ids[i] & 63) & 1
    prune(window, LEAST_SCORE)


cdef struct Present:
    # This is a term that may have postings in the window.
    TermScorer* scorer
    double lighter  # the most that the terms after it can add


cdef int search_window(const Present* terms, size_t count, ScoreWindow* window, Leaders* leaders) except -1 nogil:
    cdef double goal = goal_of(leaders)
    cdef const Scoring* scoring = terms[0].scorer.term.scoring
    cdef size_t i, last_essential = 0
    # A wider window has only one essential term, and no room for the sums of more.
    cdef size_t most_essential = count if window.high - window.low <= MOST_SUMS else 1
    while last_essential + 1 < most_essential and terms[last_essential].lighter >= goal:
        last_essential += 1
    for i in range(last_essential + 1):
        advance(terms[i].scorer, window.low)
        if i < last_essential:
            sum_term(terms[i].scorer, window)
    find_candidates(terms[last_essential].scorer, window, max(LEAST_SCORE, goal - terms[last_essential].lighter))
    if scoring.allowed != NULL:
        keep_allowed(window, scoring.allowed)
    for i in range(last_essential + 1, count):
        if not window.count:
            break
        add_scores(terms[i].scorer, window.ids, window.scores, window.count)
        prune(window, goal - terms[i].lighter)
    if window.count:
        offer(leaders, <SegmentSearcher>scoring.segment, window.ids, window.scores, window.count)
    return 0


cdef int place_window(TermScorer* essential, size_t count, uint64_t end, ScoreWindow* window) except -1 nogil:
    """Move the window to the next posting of an essential term below `end`, and say whether there is one."""
    cdef uint64_t second = PAST_THE_END
    cdef size_t i, first = 0
    for i in range(count):
        advance(&essential[i], window.high)
        if i:
            second = min(second, max(essential[i].next, essential[first].next))
            first = i if essential[i].next < essential[first].next else first
    if not count or essential[first].next >= end:
        return False
    window.low = essential[first].next
    second = min(second, <uint64_t>last_in_block(&essential[first]) + 1)
    window.high = min(end, max(window.low + MOST_SUMS, second))
    return True


cdef int search(const WeightedTerm* terms, size_t count, Window whole, Leaders* leaders) except -1 nogil:
    """Offer the leaders every document of `whole` that may be among the best. The terms must come heaviest first."""
    cdef vector[TermScorer] scorers
    cdef vector[ScoreWindow] on_heap  # A window is too large for the stack of a small thread.
    cdef vector[uint32_t] summed
    cdef vector[Present] present
    cdef TermScorer* scorer
    cdef double most, light_weight = 0
    cdef size_t i, first, essential = count  # This goes by weights. A window's block maxima may leave fewer.
    present.resize_uninitialized(count)
    scorers.resize_uninitialized(count)
    for i in range(count):
        start_scorer(&scorers[i], terms[i], whole.low)
    on_heap.resize_uninitialized(1)
    cdef ScoreWindow* window = on_heap.data()
    window.summed, window.high = &summed, whole.low
    memset(window.sums, 0, sizeof(window.sums))
    while True:
        while essential and light_weight + scorers[essential - 1].term.weight < goal_of(leaders):
            essential -= 1
            light_weight += scorers[essential].term.weight
        if not place_window(scorers.data(), essential, whole.high, window):
            return 0
        first, most = count, 0
        for i in reversed(range(count)):
            scorer = &scorers[i]
            if scorer.next < window.low <= last_in_block(scorer):  # Moving within a block decodes nothing.
                advance(scorer, window.low)
            if scorer.next < window.high:
                first -= 1
                present[first] = Present(scorer, most)
                most += highest_score(scorer, window.low, window.high)
        if most >= goal_of(leaders):
            search_window(&present[first], count - first, window, leaders)
        count_work(100 * count)


cdef void choose_picking_kernels(unsigned capabilities) noexcept:
    global pick
    pick = pick_portable
    if capabilities & HAS_AVX2:
        pick = pick_avx2


register_kernels(choose_picking_kernels)
