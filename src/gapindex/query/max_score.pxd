from libc.stdint cimport uint64_t

from gapindex.native.vectors cimport vector
from gapindex.postings.positions cimport TermLists
from gapindex.query.bm25 cimport Bm25
from gapindex.sets.filtering cimport Ids


cdef struct WeightedTerm:
    TermLists lists  # its positions are not read
    float weight  # as `score_of` takes it


cdef struct Scoring:
    Bm25 bm25
    const float* lengths  # by local id
    const uint64_t* allowed  # a bitmap of the documents that may be hits; NULL for all


cdef struct Scored:
    Ids ids
    vector[double] scores  # sums of floats, which a double holds whatever their order


# Puts in `out` some documents with their whole scores, among them every one that is of the k best and scores at least
# `threshold`. That is a score which k documents are known to reach, and it is raised. The heaviest term comes first.
cdef int find_best(
    vector[WeightedTerm]& terms, const Scoring* scoring, size_t k, double* threshold, Scored* out
) except -1 nogil
