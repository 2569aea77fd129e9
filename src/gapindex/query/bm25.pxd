# The BM25 formula, as Lucene has it, with exact lengths.

from libc.math cimport log1p


cdef struct Bm25:
    # A document's norm is fixed + per_token * length.
    float fixed
    float per_token


cdef inline Bm25 bm25_for(double k1, double b, double mean_length) noexcept nogil:
    return Bm25(k1 * (1 - b), k1 * b / mean_length)


cdef inline double idf(double documents, double df) noexcept nogil:
    return log1p((documents - df + 0.5) / (df + 0.5))


cdef inline float score_of(Bm25 bm25, float weight, float frequency, float length) noexcept nogil:
    """`weight` is the term's idf, times how often the query has it. No score is higher."""
    return weight * (frequency / (frequency + (bm25.fixed + bm25.per_token * length)))
