from libc.stdint cimport uint32_t, uint64_t

from gapindex.native.compiled cimport vector
from gapindex.postings.bits cimport BLOCK, OVERRUN
from gapindex.postings.codecs.block_codec cimport DetailCodec, GolombCode
from gapindex.postings.skips cimport BlockBytes, Skips


cdef extern from "gapindex/postings/block_positions.h" nogil:
    struct BlockPositions:
        const uint32_t* ends
        const uint32_t* sums
        const uint32_t* firsts

    struct Positions:
        const uint32_t* sums
        uint32_t count
        uint32_t base

    Positions positions_of(const BlockPositions& block, size_t slot, bint has_firsts)


cdef struct DetailList:
    # This holds a term's frequencies or positions. Its n-th block belongs to the n-th block of the term's ids.
    Skips skips
    uint64_t postings
    const DetailCodec* codec
    GolombCode code
    bint is_empty  # If every frequency is 1, the list has no bytes.


cdef struct PositionReader:
    # It reads one block. block_positions.h explains the three arrays of sums.
    const DetailList* source
    BlockBytes block
    uint64_t at  # the bit at which the next run starts
    bint has_firsts  # The documents' first positions are in `firsts`, and not in `sums`.
    uint32_t ends[1 + BLOCK + OVERRUN]
    uint32_t firsts[1 + BLOCK + OVERRUN]
    uint64_t total  # the number of gaps that `sums` will hold
    size_t decoded
    vector[uint32_t] sums


cdef int open_values(DetailList* values, ListEntry entry, const DetailCodec* codec, unsigned key_bits) except -1 nogil
cdef uint64_t sum_frequencies(const DetailList* frequencies, size_t block, uint32_t* sums) except 0 nogil
cdef int open_positions(
    PositionReader* reader, const DetailList* frequencies, const DetailList* positions, size_t block
) except -1 nogil
cdef int read_positions(PositionReader* reader, size_t first, size_t end) except -1 nogil
cdef int decode_details(
    const DetailList* frequencies, const DetailList* positions, vector[uint32_t]& counts, vector[uint32_t]& places
) except -1 nogil


cdef inline size_t gaps_before(const PositionReader* reader, size_t slot) noexcept nogil:
    return reader.ends[slot] - (slot if reader.has_firsts else 0)


cdef inline BlockPositions decoded_positions(PositionReader* reader) noexcept nogil:
    cdef BlockPositions block
    block.ends, block.sums = reader.ends, reader.sums.data()
    block.firsts = &reader.firsts[0] if reader.has_firsts else NULL
    return block
