from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t

from gapindex.native.compiled cimport vector
from gapindex.postings.codecs.block_codec cimport Block


ctypedef vector[uint32_t] Ids  # The ids ascend.
ctypedef vector[uint64_t] Words  # This is a bitmap, followed by one spare word that stays 0.


# Test the candidates up to the last of the block's BLOCK ids, and return how many were tested. Append at `kept` those
# that are in the block or, if `wanted` is false, those that are not. `kept` may point into the candidates.
cdef size_t (*filter_by_block)(
    const uint32_t* block, const uint32_t* candidates, size_t count, bint wanted, uint32_t** kept
) noexcept nogil
# These two do the same for candidates within a block's span. `filter_by_gaps` is NULL without vector kernels.
cdef void (*filter_by_gaps)(
    const uint16_t* gaps, uint32_t low, const uint32_t* candidates, size_t count, bint wanted, uint32_t** kept
) noexcept nogil
cdef void filter_by_block_bitmap(
    const Block* block, const uint8_t* bits, const uint32_t* candidates, size_t count, bint wanted, uint32_t** kept
) noexcept nogil

# Return a mask of the candidates that are among the block's BLOCK ids, and write their indices in the block to
# `places`. There may be at most 64 candidates, and none may exceed the block's last id.
cdef uint64_t (*find_places)(
    const uint32_t* block, const uint32_t* candidates, size_t count, uint8_t* places
) noexcept nogil

cdef void filter_by_array(Ids& candidates, const uint32_t* ids, size_t count, bint wanted) noexcept nogil
cdef void finish_filtering(Ids& candidates, size_t done, uint32_t* kept, bint wanted) noexcept nogil
cdef void filter_by_bits(Ids& candidates, const uint64_t* words, uint32_t low, bint wanted) noexcept nogil


cdef inline size_t gallop_ids(const uint32_t* ids, size_t count, uint64_t high) noexcept nogil:
    """Return how many of the ascending ids are below `high`. The first one must be."""
    cdef size_t step = 1, below = 0
    while below + step < count and ids[below + step] < high:
        below, step = below + step, 2 * step
    while step > 1:
        step //= 2
        below += step * (ids[min(below + step, count - 1)] < high)
    return min(below + 1, count)
