from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t

from gapindex.native.compiled cimport vector
from gapindex.postings.codecs.block_codec cimport Block


ctypedef vector[uint32_t] Ids  # ascending
ctypedef vector[uint64_t] Words  # a bitmap, and one spare word that stays 0


# Judges the candidates up to the last of BLOCK ids, and returns how many those were. One is appended at `kept` if its
# being in the block is as `wanted`. That may be in place.
cdef size_t (*filter_by_block)(
    const uint32_t* block, const uint32_t* candidates, size_t count, bint wanted, uint32_t** kept
) noexcept nogil
# These judge candidates that all lie in a block's span. The first takes its gaps, and is NULL without vectors.
cdef void (*filter_by_gaps)(
    const uint16_t* gaps, uint32_t low, const uint32_t* candidates, size_t count, bint wanted, uint32_t** kept
) noexcept nogil
cdef void filter_by_block_bitmap(
    const Block* block, const uint8_t* bits, const uint32_t* candidates, size_t count, bint wanted, uint32_t** kept
) noexcept nogil

# Of up to 64 candidates up to the last of BLOCK ids: a bit for each that is among them, and for those their places.
cdef uint64_t (*find_places)(
    const uint32_t* block, const uint32_t* candidates, size_t count, uint8_t* places
) noexcept nogil

cdef void filter_by_array(Ids& candidates, const uint32_t* ids, size_t count, bint wanted) noexcept nogil
cdef void finish_filtering(Ids& candidates, size_t done, uint32_t* kept, bint wanted) noexcept nogil
cdef void filter_by_bits(Ids& candidates, const uint64_t* words, bint wanted) noexcept nogil


cdef inline size_t gallop_ids(const uint32_t* ids, size_t count, uint64_t high) noexcept nogil:
    """How many of the ascending ids are below `high`, given that the first is."""
    cdef size_t step = 1, below = 0
    while below + step < count and ids[below + step] < high:
        below, step = below + step, 2 * step
    while step > 1:
        step //= 2
        below += step * (ids[min(below + step, count - 1)] < high)
    return min(below + 1, count)
