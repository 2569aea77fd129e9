# Each block of frequencies stores its maximum of tf / (tf + norm) in one byte, in 255ths and rounded up.
#
# The stored norms are BM25's, for the usual k1 and b and the segment's own mean length. Any other norms are at least
# some multiple of the stored ones, so the byte bounds their scores too.

from libc.stdint cimport INT32_MAX, int32_t, uint8_t, uint32_t
from libc.string cimport memcpy

from gapindex.postings.bits cimport BLOCK


cdef enum:
    MAXIMUM_BITS = 8


cdef struct Norms:
    # A document's norm is fixed + per_token * length.
    float fixed
    float per_token


cdef inline Norms norms_for(double k1, double b, double mean_length) noexcept nogil:
    return Norms(k1 * (1 - b), k1 * b / (mean_length if mean_length > 0 else 1))


cdef inline Norms stored_norms(double mean_length) noexcept nogil:
    return norms_for(1.2, 0.75, mean_length)


cdef inline uint8_t block_maximum(
    const uint32_t* ids, const uint32_t* frequencies, size_t count, const float* lengths, Norms norms
) noexcept nogil:
    """Return the byte to store for a block. If `lengths` is NULL, every length counts as 0."""
    cdef float ratios[BLOCK]  # norm / tf
    cdef int32_t bits[BLOCK]  # Positive floats are in the same order as their bits, whose minimum is vectorised.
    cdef int32_t least = INT32_MAX
    cdef size_t i
    for i in range(count):
        ratios[i] = lengths[ids[i]] if lengths != NULL else 0
    for i in range(count):
        ratios[i] = (norms.fixed + norms.per_token * ratios[i]) / frequencies[i]
    memcpy(bits, ratios, 4 * count)
    for i in range(count):
        least = min(least, bits[i])
    memcpy(ratios, &least, 4)
    return <uint8_t>min(255 / (1.0 + ratios[0]) + 1, 255.0)


cdef inline float least_ratio(Norms norms, Norms stored) noexcept nogil:
    """Return a ratio such that every document's norm is at least that ratio times its stored norm."""
    return min(norms.fixed / stored.fixed, norms.per_token / stored.per_token)


cdef inline double highest_share(uint8_t maximum, float ratio) noexcept nogil:
    """Bound the share of a term's weight that a document in the block can score. A `maximum` of 0 means unknown.

    The factor 1.0001 is a margin for rounding.
    """
    return min(1.0, 1.0001 * maximum / (maximum + ratio * (255.0 - maximum))) if maximum else 1.0
