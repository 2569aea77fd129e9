# This is the BM25 formula as Lucene has it, but with exact lengths.

from libc.math cimport log1p

from gapindex.postings.block_maxima cimport Norms


cdef inline double idf(double documents, double df) noexcept nogil:
    return log1p((documents - df + 0.5) / (df + 0.5))


cdef inline float score_of(Norms norms, float weight, float frequency, float length) noexcept nogil:
    """`weight` is the term's idf times how often the query has it. No score is higher than the weight."""
    return weight * (frequency / (frequency + (norms.fixed + norms.per_token * length)))
