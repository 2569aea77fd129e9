"""This reads frequencies and positions. The running sums of the frequencies locate each document's positions."""

from libc.string cimport memcpy

from gapindex.native.compiled cimport count_work
from gapindex.postings.bits cimport BLOCK, OVERRUN
from gapindex.postings.codecs.block_codec cimport Decoded, ValueRun
from gapindex.postings.skips cimport block_at, blocks_for, open_skips


cdef int open_values(DetailList* values, ListEntry entry, const DetailCodec* codec, unsigned key_bits) except -1 nogil:
    values.postings, values.codec, values.code = entry.count, codec, golomb_code(entry.m)
    values.is_empty = not (entry.m if codec.has_m else entry.nbytes)
    if not open_skips(&values.skips, entry.data, entry.nbytes, 0 if values.is_empty else entry.count, key_bits):
        malformed()
    return 0


cdef inline unsigned postings_in(const DetailList* values, size_t block) noexcept nogil:
    return min(<uint64_t>BLOCK, values.postings - block * BLOCK)


cdef uint64_t sum_frequencies(const DetailList* frequencies, size_t block, uint32_t* sums) except 0 nogil:
    """Fill `sums` with 0 and then a block's running sums. They wrap at 2**32, but the returned total does not."""
    cdef unsigned i, count = postings_in(frequencies, block)
    cdef BlockBytes found = BlockBytes(b"", 0) if frequencies.is_empty else block_at(&frequencies.skips, block)
    if found.data == NULL:
        malformed()
    if frequencies.is_empty or not (found.nbytes or frequencies.codec.has_m):
        for i in range(count + 1):
            sums[i] = i
        return count
    cdef ValueRun run = ValueRun(count, frequencies.code, False, True, False)
    cdef Decoded decoded = frequencies.codec.decode(found, 0, &run, 1, sums + 1)
    if not decoded.end or (decoded.end + 7) // 8 != found.nbytes:
        malformed()
    sums[0] = 0
    return decoded.span


cdef int open_positions(
    PositionReader* reader, const DetailList* frequencies, const DetailList* positions, size_t block
) except -1 nogil:
    cdef uint64_t total = sum_frequencies(frequencies, block, reader.ends)
    if positions.is_empty:
        return malformed()
    reader.source, reader.block, reader.at = positions, block_at(&positions.skips, block), 0
    if total > BLOCK * 2 * reader.block.nbytes or total >> 32:  # Even a run of equal values takes half a byte.
        return malformed()
    reader.total, reader.decoded, reader.has_firsts = total, 0, not positions.codec.has_m
    cdef ValueRun run = ValueRun(postings_in(positions, block), positions.code, True, total == 1, False)
    if reader.has_firsts:
        reader.firsts[0], reader.total = 0, total - run.count
        reader.at = positions.codec.decode(reader.block, 0, &run, 1, &reader.firsts[1]).end
        if not reader.at:
            return malformed()
    if reader.sums.size() <= total + OVERRUN:
        reader.sums.resize(total + OVERRUN + 1)
    return 0


cdef int read_positions(PositionReader* reader, size_t first, size_t end) except -1 nogil:
    """Decode forwards until the gaps [first, end) are in `sums`. Runs before them are skipped."""
    cdef const DetailCodec* codec = reader.source.codec
    cdef ValueRun run = ValueRun(0, reader.source.code, True, False, False)
    cdef uint32_t* sums
    cdef uint64_t after
    while reader.decoded < end:
        run.count, sums = min(<uint64_t>BLOCK, reader.total - reader.decoded), reader.sums.data() + reader.decoded
        run.may_be_skipped = reader.decoded + BLOCK < reader.total
        after = codec.skip(reader.block, reader.at, &run) if reader.decoded + BLOCK <= first else 0
        reader.at = after or codec.decode(reader.block, reader.at, &run, sums[0] + 1, sums + 1).end
        if not reader.at:
            return malformed()
        reader.decoded += run.count
        if reader.decoded % (16 * BLOCK) == 0:
            count_work(32 * BLOCK)
    return 0


cdef int append_positions(PositionReader* reader, size_t documents, vector[uint32_t]& places) except -1 nogil:
    """Copying eight at a time writes too many, but spares most documents a loop."""
    cdef BlockPositions block = decoded_positions(reader)
    cdef Positions found
    cdef uint32_t eight[8]
    cdef size_t slot, done, i, start = places.size()
    places.resize_uninitialized(start + reader.ends[documents] + 8)
    cdef uint32_t* out = places.data() + start
    for slot in range(documents):
        found, done = positions_of(block, slot, block.firsts != NULL), 0
        while done < found.count:
            for i in range(8):
                eight[i] = found.sums[done + i] - found.base
            memcpy(out + done, eight, sizeof(eight))
            done += 8
        out += found.count
    places.truncate(places.size() - 8)
    return 0


cdef int decode_details(
    const DetailList* frequencies, const DetailList* positions, vector[uint32_t]& counts, vector[uint32_t]& places
) except -1 nogil:
    """Append a term's frequencies to `counts` and, unless `positions` is NULL, its positions to `places`."""
    cdef PositionReader reader
    cdef uint32_t* out
    cdef size_t block, slot, count
    for block in range(blocks_for(frequencies.postings)):
        count = postings_in(frequencies, block)
        if positions == NULL:
            sum_frequencies(frequencies, block, reader.ends)
        else:
            open_positions(&reader, frequencies, positions, block)
            read_positions(&reader, 0, reader.total)
            append_positions(&reader, count, places)
        counts.resize_uninitialized(counts.size() + count)
        out = counts.end() - count
        for slot in range(count):
            out[slot] = reader.ends[slot + 1] - reader.ends[slot]
        count_work(2 * BLOCK)
    return 0
