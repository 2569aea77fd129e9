from libc.stdint cimport uint32_t, uint64_t

from gapindex.postings.bits cimport BLOCK, SPILL
from gapindex.postings.block_maxima cimport Norms
from gapindex.postings.cursor cimport Cursor
from gapindex.postings.positions cimport TermLists


cdef extern from *:
    const uint64_t PAST_THE_END "(1ULL << 32)"


cdef struct WeightedTerm:
    const TermLists* lists  # its positions are not read
    float weight  # as `score_of` takes it


cdef struct Scoring:
    Norms norms
    float least_ratio  # of those to the norms of the block maxima
    const float* lengths  # by local id
    const uint64_t* allowed  # a bitmap of the documents that may be hits; NULL for all


cdef struct TermScorer:
    # Moves forwards through a term's postings. A block's frequencies and scores are worked out only if they are needed.
    uint64_t next  # the id at `place`; or PAST_THE_END
    WeightedTerm term
    const Scoring* scoring
    size_t place  # in the cursor's block
    size_t bounded_block  # the first that `highest_score` may have to look at
    bint has_sums, has_scores
    Cursor cursor
    uint32_t sums[1 + BLOCK + SPILL]  # of the frequencies, running
    float scores[BLOCK]


cdef struct Postings:
    # Some of one block's. They last until their scorer next moves.
    const uint32_t* ids
    const float* scores
    size_t count


cdef int start_scorer(TermScorer* scorer, WeightedTerm term, const Scoring* scoring) except -1 nogil

# Moves to the first posting of `target` or more, unless it is there or beyond.
cdef int advance(TermScorer* scorer, uint64_t target) except -1 nogil

# No document in [low, high) scores more, and it is no more than the weight. `low` never falls. Nothing is decoded.
cdef double highest_score(TermScorer* scorer, uint64_t low, uint64_t high) noexcept nogil

# The postings from `next`, which must be below `high`, up to `high` or the block's end. It does not move.
cdef int postings_below(TermScorer* scorer, uint64_t high, Postings* postings) except -1 nogil

# Adds the term's score to that of each of some ascending documents that has it, and moves no further than the last.
cdef int add_scores(TermScorer* scorer, const uint32_t* ids, double* scores, size_t count) except -1 nogil


cdef inline uint32_t last_in_block(const TermScorer* scorer) noexcept nogil:
    return scorer.cursor.ids[BLOCK - 1]
