# This is the interface of a codec, which turns one block of ids into bytes and back. It never sees the skip table.

from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t

from gapindex.postings.bits cimport BLOCK, BitWriter
from gapindex.postings.skips cimport BlockBytes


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
    SCRATCH_WORDS = 5  # A codec gets this many words in which to make a block's bitmap.
    NARROW_SPAN = 32000  # If a block spans at most this many ids, its gaps and their sums fit in 16-bit lanes.
    RESTART_ROWS = 64  # The anchor is reset to 0 after every so many rows of the dictionary.


cdef struct Block:
    # A block has `count` ids in [low, high), and `count` is from 1 to BLOCK. SLACK readable bytes follow the data.
    const uint8_t* data
    size_t nbytes
    unsigned count
    bint ends_at_high  # The last id is high - 1, from the skip table. This is false in a list of one block.
    uint64_t low
    uint64_t high


cdef struct Parameters:
    # This is what a codec knows about a list besides its bytes.
    GolombCode golomb  # the code for the m that the dictionary stores
    uint32_t anchor  # This is an id of the previous single-block list. A list of one block may count from it.


cdef struct ValueRun:
    # Frequencies and positions are written in runs of 1 to BLOCK values. A block has one run or several, end to end.
    unsigned count
    GolombCode golomb  # the code for the m that the dictionary stores
    bint of_positions
    bint is_alone  # The run is all that its block holds.
    bint may_be_skipped  # The run is full, and a reader may want a later run of the block without it.


cdef struct DetailCodec:
    int (*encode)(BitWriter* out, const uint32_t* values, const ValueRun* run) except -1 nogil

    # Decode the run that starts at bit `at` of a block. Write the running sums of each value plus one, from `low` - 1
    # on and modulo 2**32, and up to OVERRUN more. Return the bit after the run and the true sum, or an end of 0 if the
    # run is malformed. Stay within bounds on any bytes, provided that `at` is inside the block.
    Decoded (*decode)(BlockBytes block, uint64_t at, const ValueRun* run, uint32_t low, uint32_t* out) noexcept nogil

    # Return the bit after a run that may be skipped, or 0 to have it decoded instead.
    uint64_t (*skip)(BlockBytes block, uint64_t at, const ValueRun* run) noexcept nogil

    # If this is true, each list has an m in the dictionary, and each run is padded to a byte. Otherwise a run describes
    # itself, a block of frequencies that are all 1 takes no bytes, and the documents' first positions are a run apart.
    bint has_m


cdef struct BlockCodec:
    # Append these ids as a block, unpadded. `data` and `nbytes` are unused. This is NULL for a codec that is only read.
    int (*encode)(BitWriter* out, const uint32_t* ids, const Block* block, const Parameters* given) except -1 nogil

    # Write `count` ascending ids in [low, high), and up to OVERRUN garbage ids after them. Return the number of bits
    # before the padding, or MALFORMED unless the bytes are exactly such a block. Stay within bounds on any bytes.
    int64_t (*decode)(const Block* block, const Parameters* given, uint32_t* out) noexcept nogil

    # Return the block as a bitmap in which bit i stands for low + i, or NULL if decoding it is quicker. Eight readable
    # bytes follow. Bits from high - low on mean nothing, and the set bits are not checked against `count`.
    const uint8_t* (*bitmap)(const Block* block, const Parameters* given, uint64_t* scratch) noexcept nogil

    # Write the BLOCK gaps of a block that `is_narrow`. They add up to the span, and the first id is low - 1 + gaps[0].
    # Return whether they were written. A codec may decline for any reason, and the caller then uses `decode`.
    bint (*gaps)(const Block* block, const Parameters* given, uint16_t* gaps) noexcept nogil

    # Return the anchor that a list of one block passes on, which is the id that `choose_pivot` picked, or MALFORMED.
    # This is NULL for a codec that has no anchors. `bitmap` and `gaps` may be NULL too.
    int64_t (*next_anchor)(const Block* block, const Parameters* given) noexcept nogil

    # This codes the frequencies and positions. If it is NULL, they are written as the default codec writes them.
    const DetailCodec* details


cdef inline bint has_size_of_bitmap(const Block* block) noexcept nogil:
    return block.ends_at_high and (block.high - block.low + 7) // 8 == block.nbytes


cdef inline bint is_narrow(const Block* block) noexcept nogil:
    return block.ends_at_high and block.count == BLOCK and block.high - block.low <= NARROW_SPAN


cdef inline void to_gaps(const uint32_t* ids, unsigned count, uint32_t low, uint32_t* gaps) noexcept nogil:
    """Write each gap minus one, which is the number of ids skipped. The first gap counts from `low`."""
    cdef unsigned i
    gaps[0] = ids[0] - low
    for i in range(1, count):
        gaps[i] = ids[i] - ids[i - 1] - 1
