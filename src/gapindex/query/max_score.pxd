from libc.stdint cimport uint32_t

from gapindex.native.vectors cimport vector
from gapindex.query.term_scorer cimport Scoring, WeightedTerm


cdef struct Hit:
    float score
    uint32_t id


cdef inline bint is_better(const Hit& one, const Hit& other) noexcept nogil:
    return one.score > other.score or (one.score == other.score and one.id < other.id)


# Puts in `out`, by ascending id, those of the k best documents that score at least `threshold`, and maybe others. That
# is a score which k documents are known to reach, and it is raised. k is 1 or more, and the heaviest term comes first.
cdef int find_best(
    vector[WeightedTerm]& terms, const Scoring* scoring, size_t k, double* threshold, vector[Hit]& out
) except -1 nogil
