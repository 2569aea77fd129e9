from libc.stdint cimport uint32_t, uint64_t

from gapindex.native.compiled cimport vector
from gapindex.postings.bits cimport BLOCK, OVERRUN
from gapindex.postings.codecs.block_codec cimport DetailCodec, GolombCode
from gapindex.postings.skips cimport BlockBytes, Skips


cdef struct DetailList:
    # This holds a term's frequencies or positions. Its n-th block belongs to the n-th block of the term's ids.
    Skips skips
    uint64_t postings
    const DetailCodec* codec
    GolombCode code
    bint is_empty  # If every frequency is 1, the list has no bytes.


cdef struct PositionReader:
    # It reads one block. Its sums are running sums of the gaps, modulo 2**32, so only their differences matter.
    const DetailList* source
    BlockBytes block
    uint64_t at  # the bit at which the next run starts
    bint has_firsts  # The documents' first positions are in `firsts`, and not in `sums`.
    uint32_t firsts[1 + BLOCK + OVERRUN]
    uint64_t total  # the number of gaps that `sums` will hold
    size_t decoded
    vector[uint32_t] sums


cdef struct Positions:
    # These are a word's ascending positions in one document. The i-th is sums[i] - base, modulo 2**32.
    const uint32_t* sums
    size_t count
    uint32_t base


cdef int open_values(DetailList* values, ListEntry entry, const DetailCodec* codec, unsigned key_bits) except -1 nogil
cdef uint64_t sum_frequencies(const DetailList* frequencies, size_t block, uint32_t* sums) except 0 nogil
cdef int open_positions(
    PositionReader* reader, const DetailList* positions, size_t block, uint64_t total
) except -1 nogil
cdef int read_positions(PositionReader* reader, size_t first, size_t end) except -1 nogil
cdef int decode_details(
    const DetailList* frequencies, const DetailList* positions, vector[uint32_t]& counts, vector[uint32_t]& places
) except -1 nogil


cdef inline int positions_at(
    PositionReader* reader, const uint32_t* ends, size_t slot, Positions* found
) except -1 nogil:
    """Find the positions of the block's document at `slot`. `ends` has the running sums of the frequencies."""
    cdef uint32_t count = ends[slot + 1] - ends[slot], apart = reader.has_firsts
    cdef size_t first = ends[slot] - apart * slot, end = first + count - apart
    if end > reader.decoded and end > first:
        read_positions(reader, first, end)
    cdef const uint32_t* sums = reader.sums.data() + first
    if apart:  # The sum before the document's later gaps stands in for its first position.
        found[0] = Positions(sums, count, sums[0] - (reader.firsts[slot + 1] - reader.firsts[slot] - 1))
    else:
        found[0] = Positions(sums + 1, count, sums[0] + 1)
    return 0
