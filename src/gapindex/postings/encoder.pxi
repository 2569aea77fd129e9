"""This writes lists of ids, frequencies and positions in the block format (docs/format.md)."""

cimport cython
from libc.stdint cimport UINT32_MAX
from libc.string cimport memset

from gapindex.native.compiled cimport count_work, take_bytes, take_offsets
from gapindex.native.words cimport bit_length
from gapindex.postings.bits cimport BLOCK, bits_written, pad_to_byte, put, put_bytes, restart
from gapindex.postings.block_maxima cimport MAXIMUM_BITS, Norms, block_maximum, stored_norms
from gapindex.postings.codecs.block_codec cimport GOLOMB, Block

BLOCK_IDS, MAXIMUM_KEY_BITS = BLOCK, MAXIMUM_BITS


cdef class Encoded:
    """`data` has the lists end to end. `m`, `nbytes`, `payload_bits` and `skip_bytes` have one item for each list."""


@cython.final
cdef class ListWriter:
    """Write each block into `blocks` and call `end_block`. `end_list` then puts the skip table before the blocks."""

    cdef int pad(self) except -1 nogil:
        self.padding += -self.blocks.fill & 7
        return pad_to_byte(&self.blocks)

    cdef int end_block(self, uint32_t key) except -1 nogil:
        self.pad()
        self.ends.push_back(self.blocks.size)
        self.keys.push_back(key)
        return count_work(640 * BLOCK) if self.ends.size() % 64 == 0 else 0

    cdef int end_list(self, uint32_t m, unsigned key_bits) except -1 nogil:
        cdef size_t block, start = self.out.size
        cdef unsigned end_bits = bit_length(self.blocks.size)
        if self.ends.size() > 1:
            put(&self.out, end_bits, 8)
            for block in range(self.ends.size()):
                put(&self.out, self.keys[block], key_bits)
                put(&self.out, self.ends[block], end_bits)
            pad_to_byte(&self.out)
        self.skip_bytes.push_back(self.out.size - start)
        put_bytes(&self.out, &self.blocks)
        self.m.push_back(m)
        self.nbytes.push_back(self.out.size - start)
        self.payload_bits.push_back(bits_written(&self.blocks) - self.padding)
        restart(&self.blocks)
        self.ends.clear()
        self.keys.clear()
        self.padding = 0
        return count_work(640 * BLOCK) if self.m.size() % 64 == 0 else 0

    cdef int put_ids(
        self, const uint32_t* ids, size_t count, uint64_t universe, const BlockCodec* codec, Parameters parameters
    ) except -1 nogil:
        """Write one whole list of ids."""
        cdef Block block = Block(NULL, 0, 0, count > BLOCK, 0, universe)
        while count:
            block.count = min(<size_t>BLOCK, count)
            if block.ends_at_high:
                block.high = <uint64_t>ids[block.count - 1] + 1
            codec.encode(&self.blocks, ids, &block, &parameters)
            self.end_block(ids[block.count - 1])
            ids, count, block.low = ids + block.count, count - block.count, block.high
        return self.end_list(parameters.golomb.m, bit_length(universe - 1))

    cdef int put_values(
        self, const uint32_t* values, size_t count, const DetailCodec* codec, ValueRun run
    ) except -1 nogil:
        """Write frequencies or positions in as many runs as they need."""
        while count:
            run.count, run.may_be_skipped = min(<size_t>BLOCK, count), count > BLOCK
            codec.encode(&self.blocks, values, &run)
            if codec.has_m:
                self.pad()
            values, count = values + run.count, count - run.count
        return 0

    cdef Encoded finish(self):
        cdef Encoded encoded = Encoded.__new__(Encoded)
        self.out.data.resize(self.out.size)
        encoded.data = take_bytes(self.out.data)
        encoded.m, encoded.nbytes = take_offsets(self.m), take_offsets(self.nbytes)
        encoded.payload_bits, encoded.skip_bytes = take_offsets(self.payload_bits), take_offsets(self.skip_bytes)
        return encoded


def encode_ids(
    const int64_t[::1] starts,
    const uint32_t[::1] ids,
    uint64_t universe,
    int codec_id,
    tuple state=None,
    uint32_t fixed_m=0,
):
    """Encode the lists ids[starts[i] : starts[i + 1]]. Each must ascend and lie inside the universe.

    `state` is the first list's (row, anchor) in a dictionary. Without it, each list stands alone, with the anchor 0.
    """
    cdef ListWriter writer = ListWriter()
    cdef const BlockCodec* codec = codec_of(codec_id)
    cdef const uint32_t* first = &ids[0] if ids.shape[0] else NULL
    cdef bint has_anchors = codec.next_anchor != NULL and state is not None
    cdef AnchorState at = AnchorState(state[0], state[1]) if has_anchors else AnchorState(0, 0)
    cdef uint32_t m_for_few[BLOCK]  # This caches m by count, as most lists are short and logarithms are slow.
    cdef uint32_t m = 0
    cdef size_t count
    cdef Py_ssize_t i
    memset(m_for_few, 0, sizeof(m_for_few))
    with nogil:
        for i in range(starts.shape[0] - 1):
            count = starts[i + 1] - starts[i]
            if codec_id == GOLOMB:
                m = fixed_m or (m_for_few[count] if count < BLOCK else 0) or m_for_density(count, universe)
                if count < BLOCK:
                    m_for_few[count] = m
            writer.put_ids(first + starts[i], count, universe, codec, Parameters(golomb_code(m), at.anchor))
            if has_anchors:
                pass_list(&at, first + starts[i], count, universe)
    return writer.finish()


cdef uint32_t coarse_m(const vector[uint32_t]& values) noexcept nogil:
    """Return a power of two near the best m. A more precise m would cost more in the dictionary than it saves."""
    cdef uint64_t total = 0
    cdef size_t i
    for i in range(values.size()):
        total += values[i]
    return <uint32_t>1 << min(<unsigned>31, bit_length(total // (2 * values.size())))


cdef inline bint has_any(const uint32_t* values, size_t count) noexcept nogil:
    cdef uint32_t any_bit = 0
    cdef size_t i
    for i in range(count):
        any_bit |= values[i]
    return any_bit != 0


def encode_frequencies(
    const int64_t[::1] starts, const uint32_t[::1] ids, const uint32_t[::1] frequencies, lengths, int codec_id
):
    """Encode each list's frequencies. A list whose frequencies are all 1 takes no bytes, and has m = 0.

    `lengths` is a Lengths that covers all the ids. If it is None, the block maxima are looser.
    """
    cdef ListWriter writer = ListWriter()
    cdef const DetailCodec* codec = codec_of(codec_id).details
    cdef const float[::1] by_id = None if lengths is None else lengths.by_id
    cdef const float* known = &by_id[0] if lengths is not None and by_id.shape[0] else NULL
    cdef Norms norms = stored_norms(0 if lengths is None else lengths.mean)
    cdef vector[uint32_t] values
    cdef uint32_t m, maximum = 0
    cdef Py_ssize_t i
    cdef size_t done, count, first
    with nogil:
        for i in range(starts.shape[0] - 1):
            values.resize_uninitialized(starts[i + 1] - starts[i])
            for done in range(values.size()):
                values[done] = frequencies[starts[i] + done] - 1
            if not has_any(values.data(), values.size()):
                values.clear()
            m, done = coarse_m(values) if codec.has_m and values.size() else 0, 0
            while done < values.size():
                first, count = starts[i] + done, min(<size_t>BLOCK, values.size() - done)
                if values.size() > BLOCK:
                    maximum = block_maximum(&ids[first], &frequencies[first], count, known, norms)
                if codec.has_m or has_any(&values[done], count):
                    writer.put_values(&values[done], count, codec, ValueRun(0, golomb_code(m), False, True, False))
                writer.end_block(maximum)
                done += BLOCK
            writer.end_list(m, MAXIMUM_BITS)
    return writer.finish()


cdef struct PositionGaps:
    vector[uint32_t] gaps  # of one list
    vector[uint32_t] firsts  # each document's first position, if those are stored apart
    vector[size_t] block_ends  # in `gaps`


cdef Py_ssize_t find_gaps(
    const uint32_t* positions, const uint32_t* frequencies, size_t postings, bint apart, PositionGaps* out
) except -1 nogil:
    """Return the number of positions. Taking them as one sequence, and mending the firsts, needs no branch."""
    cdef size_t i, total = 0, kept = 0
    out.block_ends.clear()
    while out.block_ends.size() * BLOCK < postings:
        for i in range(out.block_ends.size() * BLOCK, min(out.block_ends.size() * BLOCK + BLOCK, postings)):
            total += frequencies[i]
        out.block_ends.push_back(total - apart * min(out.block_ends.size() * BLOCK + BLOCK, postings))
    out.gaps.resize_uninitialized(total)
    out.firsts.resize_uninitialized(postings)
    cdef uint32_t* gaps = out.gaps.data()
    cdef uint32_t* firsts = out.firsts.data()
    for i in range(1, total):
        gaps[i] = positions[i] - positions[i - 1] - 1
    for i in range(postings):
        firsts[i], gaps[kept] = positions[kept], UINT32_MAX if apart else positions[kept]
        kept += frequencies[i]
    if apart:
        kept = 0
        for i in range(total):
            gaps[kept] = gaps[i]
            kept += gaps[kept] != UINT32_MAX
        out.gaps.truncate(kept)
    return total


def encode_positions(
    const int64_t[::1] starts, const uint32_t[::1] frequencies, const uint32_t[::1] positions, int codec_id
):
    cdef ListWriter writer = ListWriter()
    cdef const DetailCodec* codec = codec_of(codec_id).details
    cdef PositionGaps found
    cdef ValueRun run = ValueRun(0, golomb_code(0), True, False, False)
    cdef Py_ssize_t i
    cdef size_t block, start, count, postings, documents, used = 0
    with nogil:
        for i in range(starts.shape[0] - 1):
            postings = starts[i + 1] - starts[i]
            used += find_gaps(&positions[used], &frequencies[starts[i]], postings, not codec.has_m, &found)
            run.golomb, start = golomb_code(coarse_m(found.gaps) if codec.has_m else 0), 0
            for block in range(found.block_ends.size()):
                count = found.block_ends[block] - start
                if not codec.has_m:
                    documents = min(<size_t>BLOCK, postings - block * BLOCK)
                    run.is_alone = documents + count == 1
                    writer.put_values(&found.firsts[block * BLOCK], documents, codec, run)
                    run.is_alone = False
                writer.put_values(found.gaps.data() + start, count, codec, run)
                writer.end_block(0)
                start += count
            writer.end_list(run.golomb.m, 0)
    return writer.finish()
