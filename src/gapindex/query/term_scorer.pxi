"""Computes one term's part of the documents' scores, either for consecutive postings or for given documents."""

from cpython.ref cimport PyObject
from libc.stdint cimport INT32_MAX, int32_t, uint8_t, uint16_t, uint32_t, uint64_t

from gapindex.native.words cimport prefetch, trailing_zeros
from gapindex.postings.bits cimport BLOCK, OVERRUN
from gapindex.postings.block_maxima cimport Norms, highest_share
from gapindex.postings.compiled cimport Cursor, TermLists, place_in_block, rewind, seek, sum_frequencies
from gapindex.postings.skips cimport Skips, gallop, key_of
from gapindex.query.bm25 cimport score_of
from gapindex.sets.compiled cimport find_places, gallop_ids
from gapindex.store.compiled cimport LONG, LengthTable


cdef extern from *:
    const uint64_t PAST_THE_END "(1ULL << 32)"


cdef struct Scoring:
    # This says how the terms of one field, or those of the text, score in one segment.
    PyObject* segment  # a SegmentSearcher
    PyObject* lengths  # a LengthTable
    Norms norms
    float least_ratio  # No document's norm is less than this times the norm that the block maxima assume.
    const uint64_t* allowed  # a bitmap of the documents that may be hits, or NULL for all


cdef struct WeightedTerm:
    const TermLists* lists  # Its positions are not read.
    const Scoring* scoring
    float weight  # the weight that `score_of` takes


cdef struct TermScorer:
    # It moves forwards through a term's postings. A block's frequencies and scores are computed only when needed.
    uint64_t next  # the id at `place`, or PAST_THE_END
    WeightedTerm term
    size_t place  # the place in the cursor's block
    size_t bounded_block  # the first block that `highest_score` may have to look at
    bint has_sums, has_scores
    Cursor cursor
    uint32_t sums[1 + BLOCK + OVERRUN]  # the running sums of the frequencies
    float scores[BLOCK]


cdef struct Postings:
    # These are some of one block's postings. They are valid until their scorer next moves.
    const uint32_t* ids
    const float* scores
    size_t count


cdef inline uint32_t last_in_block(const TermScorer* scorer) noexcept nogil:
    return scorer.cursor.ids[BLOCK - 1]


cdef enum:
    MOST_MAXIMA = 64  # Over more blocks than this, the weight is about as good a bound as their highest maximum.


cdef int enter_block(TermScorer* scorer, uint64_t target) except -1 nogil:
    """Go to the start of a later block that has an id of `target` or more. Say whether there is one."""
    if target >= PAST_THE_END or not seek(&scorer.cursor, target):
        scorer.next = PAST_THE_END
        return False
    scorer.next, scorer.place = scorer.cursor.ids[0], 0
    scorer.has_sums = scorer.has_scores = False
    return True


cdef int start_scorer(TermScorer* scorer, WeightedTerm term, uint64_t low) except -1 nogil:
    scorer.term, scorer.bounded_block = term, 0
    rewind(&scorer.cursor, &term.lists.ids)
    return enter_block(scorer, low)


cdef int advance(TermScorer* scorer, uint64_t target) except -1 nogil:
    """Move to the first posting whose id is `target` or more, unless the scorer is there or beyond already."""
    if scorer.next < target and last_in_block(scorer) < target:
        enter_block(scorer, target)
    if scorer.next < target and scorer.next != PAST_THE_END:
        scorer.place = place_in_block(scorer.cursor.ids, target)
        scorer.next = scorer.cursor.ids[scorer.place]
    return 0


cdef double highest_score(TermScorer* scorer, uint64_t low, uint64_t high) noexcept nogil:
    """Bound the term's score in [low, high) by its weight or less, without decoding. `low` must never decrease."""
    cdef const Skips* ids = &scorer.term.lists.ids.skips
    cdef const Skips* maxima = &scorer.term.lists.frequencies.skips
    cdef uint32_t maximum = 0
    if scorer.term.lists.frequencies.is_empty:
        return score_of(scorer.term.scoring.norms, scorer.term.weight, 1, 0)
    if ids.block_count == 1 or not maxima.key_bits:
        return scorer.term.weight
    cdef size_t block = gallop(ids, scorer.bounded_block, low)
    scorer.bounded_block = block
    if block + MOST_MAXIMA < ids.block_count and key_of(ids, block + MOST_MAXIMA) < high:
        return scorer.term.weight
    if block == ids.block_count:
        return 0
    while block < ids.block_count:
        maximum = max(maximum, key_of(maxima, block))
        if key_of(ids, block) >= high - 1:
            break
        block += 1
    return scorer.term.weight * highest_share(maximum, scorer.term.scoring.least_ratio)


cdef inline int read_frequencies(TermScorer* scorer) except -1 nogil:
    if not scorer.has_sums:
        sum_frequencies(&scorer.term.lists.frequencies, scorer.cursor.next_block - 1, scorer.sums)
        scorer.has_sums = True
    return 0


cdef inline float frequency_at(const TermScorer* scorer, size_t place) noexcept nogil:
    """No document is long enough to overflow a signed frequency, which is quicker to convert."""
    return <int32_t>((scorer.sums[place + 1] - scorer.sums[place]) & INT32_MAX)


cdef inline float length_of(PyObject* table, uint32_t id) noexcept nogil:
    cdef uint16_t length = (<LengthTable>table).short_lengths[id]
    return length if length != LONG else (<LengthTable>table).length_of(id)


cdef int score_block(TermScorer* scorer) except -1 nogil:
    """The lengths get a loop of their own, so that their cache misses overlap and the scoring loop is vectorised."""
    cdef Norms norms = scorer.term.scoring.norms
    cdef PyObject* table = scorer.term.scoring.lengths
    cdef const uint16_t* short_lengths = (<LengthTable>table).short_lengths.data()
    cdef uint16_t lengths[BLOCK]
    cdef uint16_t has_long = False
    cdef float weight = scorer.term.weight
    cdef size_t i, count = scorer.cursor.count
    for i in range(scorer.place, count):
        prefetch(short_lengths + scorer.cursor.ids[i])
    read_frequencies(scorer)
    for i in range(scorer.place, count):
        lengths[i] = short_lengths[scorer.cursor.ids[i]]
    for i in range(scorer.place, count):
        scorer.scores[i] = score_of(norms, weight, frequency_at(scorer, i), lengths[i])
        has_long |= lengths[i] == LONG
    for i in range(scorer.place, count if has_long else 0):
        if lengths[i] == LONG:
            scorer.scores[i] = score_of(norms, weight, frequency_at(scorer, i), length_of(table, scorer.cursor.ids[i]))
    scorer.has_scores = True
    return 0


cdef int postings_below(TermScorer* scorer, uint64_t high, Postings* postings) except -1 nogil:
    """Give the postings from `next`, which must be below `high`, to `high` or the block's end, without moving."""
    if not scorer.has_scores:
        score_block(scorer)
    cdef size_t end = scorer.cursor.count if last_in_block(scorer) < high else place_in_block(scorer.cursor.ids, high)
    postings[0] = Postings(&scorer.cursor.ids[scorer.place], &scorer.scores[scorer.place], end - scorer.place)
    return 0


cdef int add_scores(TermScorer* scorer, const uint32_t* ids, double* scores, size_t count) except -1 nogil:
    """Add the term's score to each of the ascending ids that has it. The scorer moves no further than the last id."""
    cdef uint8_t places[64]
    cdef const Scoring* scoring = scorer.term.scoring
    cdef uint64_t found
    cdef float frequency
    cdef size_t i, inside
    while count and scorer.next != PAST_THE_END:
        if last_in_block(scorer) < ids[0] and not enter_block(scorer, ids[0]):
            break
        inside = gallop_ids(ids, min(count, <size_t>64), <uint64_t>last_in_block(scorer) + 1)
        found = find_places(scorer.cursor.ids, ids, inside, places)
        if found:
            read_frequencies(scorer)
        while found:
            i, found = trailing_zeros(found), found & found - 1
            frequency = frequency_at(scorer, places[i])
            scores[i] += score_of(scoring.norms, scorer.term.weight, frequency, length_of(scoring.lengths, ids[i]))
        ids, scores, count = ids + inside, scores + inside, count - inside
    return 0
