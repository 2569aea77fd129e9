"""The best documents under BM25, by MaxScore (Turtle and Flood, 1995), a term at a time.

The rarest terms are scored in full, and their documents become candidates. Once the weights of the remaining terms add
up to less than the threshold, no new document can reach it: those terms are only looked up for the candidates, which
fall away as the weight that is left shrinks. Nothing is dropped that could still tie, so pruning changes no result.
"""

from libc.stdint cimport uint32_t
from libcpp.algorithm cimport pop_heap, push_heap

from gapindex.native.interrupts cimport count_work
from gapindex.postings.bits cimport BLOCK, SPILL
from gapindex.postings.cursor cimport Cursor, decode_block, rank_in_block, rewind, seek
from gapindex.postings.details cimport sum_frequencies
from gapindex.query.bm25 cimport score_of

cdef double SLACK_FACTOR = 1 - 1e-6  # scores tie once they are rounded to floats


cdef enum:
    LOOK_UP_POSTINGS = 40  # finding one document in a list takes as long as scoring so many in a row


cdef struct Leaders:
    # The k highest of some documents' scores so far, as a heap of their negatives.
    vector[double] heap
    size_t k
    double threshold


cdef int offer(Leaders* leaders, double score) except -1 nogil:
    """Of a score above the threshold, and a document that has not been offered since `heap` was cleared."""
    if leaders.heap.size() == leaders.k:
        pop_heap(leaders.heap.begin(), leaders.heap.end())
        leaders.heap.pop_back()
    leaders.heap.push_back(-score)
    push_heap(leaders.heap.begin(), leaders.heap.end())
    if leaders.heap.size() == leaders.k:
        leaders.threshold = -leaders.heap[0]
    return 0


cdef inline void shorten(Scored* scored, size_t count) noexcept nogil:
    scored.ids.truncate(count)
    scored.scores.truncate(count)


cdef int score_list(
    const WeightedTerm* term, const Scoring* scoring, Leaders* leaders, double others, Scored* out
) except -1 nogil:
    """Score the term's documents. One is left out if it could not reach the threshold with `others` more."""
    cdef uint32_t ids[BLOCK + SPILL]
    cdef uint32_t sums[1 + BLOCK + SPILL]
    cdef float scores[BLOCK]
    cdef float least
    cdef size_t number, i, count, kept = 0
    leaders.heap.clear()
    for number in range(term.lists.ids.skips.block_count):
        count = decode_block(&term.lists.ids, number, ids)
        sum_frequencies(&term.lists.frequencies, number, sums)
        for i in range(count):
            scores[i] = scoring.lengths[ids[i]]
        for i in range(count):
            scores[i] = score_of(scoring.bm25, term.weight, sums[i + 1] - sums[i], scores[i])
        if scoring.allowed != NULL:
            for i in range(count):
                scores[i] = scores[i] if scoring.allowed[ids[i] >> 6] >> (ids[i] & 63) & 1 else -1
        least = max(0.0, SLACK_FACTOR * leaders.threshold - others)
        out.ids.resize_uninitialized(kept + BLOCK)
        out.scores.resize_uninitialized(kept + BLOCK)
        for i in range(count):
            out.ids[kept], out.scores[kept] = ids[i], scores[i]
            kept += scores[i] >= least
            if scores[i] > leaders.threshold:
                offer(leaders, scores[i])
    shorten(out, kept)
    return 0


cdef int look_up(const WeightedTerm* term, const Scoring* scoring, Scored* candidates) except -1 nogil:
    """Add the term's scores to those of the candidates that have it, a block at a time."""
    cdef uint32_t sums[1 + BLOCK + SPILL]
    cdef uint32_t places[BLOCK + 1]  # of the candidates that the block has
    cdef uint32_t ranks[BLOCK + 1]  # of the same, in the block
    cdef Cursor cursor
    cdef const uint32_t* ids = candidates.ids.data()
    cdef double* scores = candidates.scores.data()
    cdef uint32_t frequency
    cdef size_t i, rank, found, done = 0, count = candidates.ids.size()
    rewind(&cursor, &term.lists.ids)
    while done < count and seek(&cursor, ids[done]):
        found = 0
        while done < count and ids[done] <= cursor.ids[BLOCK - 1]:
            rank = rank_in_block(cursor.ids, ids[done])
            places[found], ranks[found] = done, rank
            found += (cursor.ids[rank] == ids[done]) & (found < BLOCK)
            done += 1
        if found:
            sum_frequencies(&term.lists.frequencies, cursor.next_block - 1, sums)
        for i in range(found):
            frequency = sums[ranks[i] + 1] - sums[ranks[i]]
            scores[places[i]] += score_of(scoring.bm25, term.weight, frequency, scoring.lengths[ids[places[i]]])
    return count_work(20 * count)


cdef int merge_into(Scored* left, Scored* right, bint adds) except -1 nogil:
    """Where both have a document, it gets the sum of their scores, or without `adds` the left one's."""
    cdef Scored merged
    cdef size_t i = 0, j = 0, count = 0, left_count = left.ids.size(), right_count = right.ids.size()
    cdef uint32_t a, b
    cdef double[3] of_left = [1, 1, 0]  # by whether its id is below, at or above the other's
    cdef double[3] of_right = [0, adds, 1]
    merged.ids.resize_uninitialized(left_count + right_count)
    merged.scores.resize_uninitialized(left_count + right_count)
    cdef const uint32_t* left_ids = left.ids.data()
    cdef const uint32_t* right_ids = right.ids.data()
    cdef const double* left_scores = left.scores.data()
    cdef const double* right_scores = right.scores.data()
    cdef uint32_t* ids = merged.ids.data()
    cdef double* scores = merged.scores.data()
    cdef size_t order
    while i < left_count and j < right_count:
        a, b = left_ids[i], right_ids[j]
        order = (a >= b) + (a > b)
        ids[count], scores[count] = min(a, b), left_scores[i] * of_left[order] + right_scores[j] * of_right[order]
        i, j, count = i + (a <= b), j + (b <= a), count + 1
    shorten(&merged, count)
    merged.ids.append(left.ids.begin() + i, left.ids.end())
    merged.ids.append(right.ids.begin() + j, right.ids.end())
    merged.scores.append(left.scores.begin() + i, left.scores.end())
    merged.scores.append(right.scores.begin() + j, right.scores.end())
    left.ids.swap(merged.ids)
    left.scores.swap(merged.scores)
    return count_work(4 * count)


cdef int raise_threshold(Scored* candidates, Leaders* leaders) except -1 nogil:
    """By the candidates' scores so far."""
    cdef const double* scores = candidates.scores.data()
    cdef double threshold = leaders.threshold
    cdef size_t i
    leaders.heap.clear()
    for i in range(candidates.scores.size()):
        if scores[i] > threshold:
            offer(leaders, scores[i])
            threshold = leaders.threshold
    return 0


cdef void prune(Scored* candidates, double least) noexcept nogil:
    """Drop those that have scored less so far."""
    cdef uint32_t* ids = candidates.ids.data()
    cdef double* scores = candidates.scores.data()
    cdef double score
    cdef size_t i, kept = 0
    if least <= 0:
        return
    for i in range(candidates.ids.size()):
        score = scores[i]
        ids[kept], scores[kept] = ids[i], score
        kept += score >= least
    shorten(candidates, kept)


cdef int finish_leaders(
    Scored* candidates, const WeightedTerm* terms, size_t count, const Scoring* scoring, Leaders* leaders
) except -1 nogil:
    """Score the most promising candidates in full, which brings the threshold close to its last value."""
    cdef Leaders partial
    cdef Scored best
    cdef size_t i
    partial.k, partial.threshold = leaders.k, 0
    raise_threshold(candidates, &partial)
    for i in range(candidates.ids.size()):
        if candidates.scores[i] >= partial.threshold and best.ids.size() < 2 * leaders.k:
            best.ids.push_back(candidates.ids[i])
            best.scores.push_back(candidates.scores[i])
    for i in range(count):
        look_up(&terms[i], scoring, &best)
    return raise_threshold(&best, leaders)


cdef int find_best(
    vector[WeightedTerm]& terms, const Scoring* scoring, size_t k, double* threshold, Scored* out
) except -1 nogil:
    cdef vector[Scored] runs  # each far longer than the next, so that a text of many terms merges in n log n
    cdef vector[double] remaining  # the weight of the terms from each on
    cdef Leaders leaders
    cdef Scored* candidates
    cdef size_t i, df, count = terms.size(), finished_at = 0
    cdef bint is_essential, is_looked_up
    leaders.k, leaders.threshold = k, threshold[0]
    remaining.resize(count + 1)
    for i in reversed(range(count)):
        remaining[i] = remaining[i + 1] + terms[i].weight
    runs.reserve(66)
    runs.resize(1)
    candidates = &runs[0]
    for i in range(count):
        df = terms[i].lists.ids.count
        if runs.size() == 1 and df > max(2 * finished_at, LOOK_UP_POSTINGS * k * (count - i)) and i:
            finish_leaders(candidates, &terms[i], count - i, scoring, &leaders)
            finished_at = df
        is_essential = remaining[i] >= SLACK_FACTOR * leaders.threshold
        while runs.size() > 1 and (not is_essential or 8 * runs.back().ids.size() >= (runs.end() - 2).ids.size()):
            merge_into(runs.end() - 2, runs.end() - 1, True)
            runs.pop_back()
        if runs.size() == 1:
            if not finished_at:
                raise_threshold(candidates, &leaders)
            prune(candidates, SLACK_FACTOR * leaders.threshold - remaining[i])
            is_essential = remaining[i] >= SLACK_FACTOR * leaders.threshold
        is_looked_up = runs.size() == 1 and (not is_essential or LOOK_UP_POSTINGS * candidates.ids.size() < df)
        if is_looked_up:
            look_up(&terms[i], scoring, candidates)
        if is_essential:
            runs.resize(runs.size() + 1)
            score_list(&terms[i], scoring, &leaders, remaining[i + 1] if is_looked_up else 1e300, &runs.back())
            if is_looked_up or (runs.size() == 2 and 8 * runs.back().ids.size() >= candidates.ids.size()):
                merge_into(candidates, &runs.back(), not is_looked_up)
                runs.pop_back()
    while runs.size() > 1:
        merge_into(runs.end() - 2, runs.end() - 1, True)
        runs.pop_back()
    raise_threshold(candidates, &leaders)
    prune(candidates, SLACK_FACTOR * leaders.threshold)
    out.ids.swap(candidates.ids)
    out.scores.swap(candidates.scores)
    threshold[0] = leaders.threshold
    return 0
