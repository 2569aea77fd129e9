# The interface of a codec: how one block of a list's ids becomes bytes, and back. The skip table is not its concern.

from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t

from gapindex.postings.bits cimport BLOCK, BitWriter


cdef extern from "gapindex/postings/codecs/golomb_code.h" nogil:
    struct GolombCode:
        uint32_t m
        uint32_t width
        uint32_t cutoff

    struct Decoded:
        uint64_t end
        uint64_t span


cdef enum:
    GOLOMB = 1  # This is the id of the one codec whose lists have an m in the dictionary.


cdef enum:
    MALFORMED = -1
    SCRATCH_WORDS = 5  # for a codec to make a block's bitmap in
    NARROW_SPAN = 32000  # the gaps of a block that spans no more fit in 16-bit lanes, and their sums too
    RESTART_ROWS = 64  # the anchor is 0 again at every so many rows of the dictionary


cdef struct Block:
    # `count` ids, from 1 to BLOCK, in [low, high). SLACK readable bytes follow the data.
    const uint8_t* data
    size_t nbytes
    unsigned count
    bint ends_at_high  # the last id is high - 1, as the skip table says; false for a list of one block
    uint64_t low
    uint64_t high


cdef struct Parameters:
    # What a codec knows of a list beside its bytes.
    GolombCode golomb  # of the dictionary's m
    uint32_t anchor  # an id of the short list before it, which a list of one block may count from


cdef struct BlockCodec:
    # Append the block of these ids, unpadded; `data` and `nbytes` are unused. NULL for a codec that is only read.
    int (*encode)(BitWriter* out, const uint32_t* ids, const Block* block, const Parameters* given) except -1 nogil

    # Write `count` ascending ids inside [low, high), and up to OVERRUN of garbage. Return the bits before the padding,
    # or MALFORMED unless the bytes are exactly such a block. It stays within bounds on any bytes.
    int64_t (*decode)(const Block* block, const Parameters* given, uint32_t* out) noexcept nogil

    # The block as a bitmap in which bit i stands for low + i, or NULL where decoding is the quicker way to it.
    # Eight readable bytes follow. Bits from high - low on mean nothing, and the ones are not checked against `count`.
    const uint8_t* (*bitmap)(const Block* block, const Parameters* given, uint64_t* scratch) noexcept nogil

    # For a block that `is_narrow`: write BLOCK gaps that add up to the span, so that the first id is low - 1 + gaps[0].
    # Say whether it did. It may decline for any reason, and `decode` then has the last word.
    bint (*gaps)(const Block* block, const Parameters* given, uint16_t* gaps) noexcept nogil

    # Give the anchor that a list of one block hands on, which is the id that `choose_pivot` picked, or MALFORMED.
    # It is NULL for a codec that has no anchors. `bitmap` and `gaps` may be NULL too.
    int64_t (*next_anchor)(const Block* block, const Parameters* given) noexcept nogil


cdef inline bint has_size_of_bitmap(const Block* block) noexcept nogil:
    return block.ends_at_high and (block.high - block.low + 7) // 8 == block.nbytes


cdef inline bint is_narrow(const Block* block) noexcept nogil:
    return block.ends_at_high and block.count == BLOCK and block.high - block.low <= NARROW_SPAN


cdef inline void to_gaps(const uint32_t* ids, unsigned count, uint32_t low, uint32_t* gaps) noexcept nogil:
    """Each gap less one: how many ids were passed over."""
    cdef unsigned i
    gaps[0] = ids[0] - low
    for i in range(1, count):
        gaps[i] = ids[i] - ids[i - 1] - 1
