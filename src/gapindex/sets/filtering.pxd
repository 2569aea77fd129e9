from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t

from gapindex.native.vectors cimport vector
from gapindex.postings.codecs.block_codec cimport NARROW_SPAN, Block


ctypedef vector[uint32_t] Ids  # ascending
ctypedef vector[uint64_t] Words  # a bitmap, and one spare word that stays 0


cdef struct Marks:
    # A byte for each id of a block's span, which has the stamp if the block has the id. Start with `cleared` at 0.
    uint8_t stamp
    size_t cleared  # the bytes that hold no stamp still to come
    uint8_t by_offset[NARROW_SPAN]


# Judges the candidates up to the last of BLOCK ids, and returns how many those were. One is appended at `kept` if its
# being in the block is as `wanted`. That may be in place.
cdef size_t (*filter_by_block)(
    const uint32_t* block, const uint32_t* candidates, size_t count, bint wanted, uint32_t** kept
) noexcept nogil
# The same for a block as its gaps, and as its bitmap. No candidate is below the block.
cdef size_t filter_by_gaps(
    const Block* block,
    const uint16_t* gaps,
    Marks* marks,
    const uint32_t* candidates,
    size_t count,
    bint wanted,
    uint32_t** kept,
) noexcept nogil
cdef size_t filter_by_block_bitmap(
    const Block* block, const uint8_t* bits, const uint32_t* candidates, size_t count, bint wanted, uint32_t** kept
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
