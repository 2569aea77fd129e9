"""This reads frequencies and positions. The running sums of the frequencies locate each document's positions."""

from gapindex.native.compiled cimport count_work
from gapindex.postings.bits cimport BLOCK, OVERRUN
from gapindex.postings.codecs.block_codec cimport Decoded
from gapindex.postings.skips cimport block_at, blocks_for, open_skips


cdef int open_values(
    DetailList* values, const uint8_t* data, size_t nbytes, uint64_t postings, uint32_t m, unsigned maximum_bits
) except -1 nogil:
    values.postings = postings
    values.code = golomb_code(m)
    return 0 if open_skips(&values.skips, data, nbytes, postings if m else 0, maximum_bits) else malformed()


cdef uint64_t sum_frequencies(const DetailList* frequencies, size_t block, uint32_t* sums) except 0 nogil:
    """Fill `sums` with 0 and then a block's running sums. They wrap at 2**32, but the returned total does not."""
    cdef unsigned i, count = min(<uint64_t>BLOCK, frequencies.postings - block * BLOCK)
    if not frequencies.code.m:
        for i in range(count + 1):
            sums[i] = i
        return count
    cdef BlockBytes found = block_at(&frequencies.skips, block)
    cdef Decoded decoded = decode_golomb(found.data, found.nbytes, 0, count, frequencies.code, 1, sums + 1)
    if not decoded.end or (decoded.end + 7) // 8 != found.nbytes:
        malformed()
    sums[0] = 0
    return decoded.span


cdef int open_positions(
    PositionReader* reader, const DetailList* positions, size_t block, uint64_t total
) except -1 nogil:
    if not positions.code.m:
        return malformed()
    reader.rest = block_at(&positions.skips, block)
    if total > 8 * reader.rest.nbytes or total >> 32:
        return malformed()
    reader.code, reader.total, reader.decoded = positions.code, total, 0
    if reader.sums.size() <= total + OVERRUN:
        reader.sums.resize(total + OVERRUN + 1)
    return 0


cdef int read_positions(PositionReader* reader, size_t first, size_t end) except -1 nogil:
    """Decode forwards until the block's positions [first, end) are ready. Golomb blocks before them are skipped."""
    cdef uint32_t* sums
    cdef unsigned count
    cdef uint64_t bits
    while reader.decoded < end:
        count, sums = min(<uint64_t>BLOCK, reader.total - reader.decoded), reader.sums.data() + reader.decoded
        bits = 0
        if reader.decoded + count <= first:
            bits = measure_rice(reader.rest.data, reader.rest.nbytes, count, reader.code)
        if not bits:
            bits = decode_golomb(reader.rest.data, reader.rest.nbytes, 0, count, reader.code, sums[0] + 1, sums + 1).end
        if not bits:
            return malformed()
        reader.rest.data += (bits + 7) // 8
        reader.rest.nbytes -= (bits + 7) // 8
        reader.decoded += count
        if reader.decoded % (16 * BLOCK) == 0:
            count_work(32 * BLOCK)
    return 0


cdef int decode_details(
    const DetailList* frequencies, const DetailList* positions, vector[uint32_t]& counts, vector[uint32_t]& places
) except -1 nogil:
    """Append a term's frequencies to `counts` and, unless `positions` is NULL, its positions to `places`."""
    cdef uint32_t ends[1 + BLOCK + OVERRUN]
    cdef PositionReader reader
    cdef size_t block, posting, i, count
    cdef uint64_t total
    for block in range(blocks_for(frequencies.postings)):
        total = sum_frequencies(frequencies, block, ends)
        count = min(<uint64_t>BLOCK, frequencies.postings - block * BLOCK)
        for posting in range(count):
            counts.push_back(ends[posting + 1] - ends[posting])
        if positions != NULL:
            open_positions(&reader, positions, block, total)
            read_positions(&reader, 0, total)
            for posting in range(count):
                for i in range(ends[posting], ends[posting + 1]):
                    places.push_back(reader.sums[i + 1] - reader.sums[ends[posting]] - 1)
        count_work(2 * BLOCK)
    return 0
