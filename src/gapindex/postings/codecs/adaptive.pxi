"""The adaptive codec writes each block in the bucket code that suits it, or as a bitmap (docs/format.md).

A block of a long list stores the gaps between its ids, or between its missing ids (holes) if those are few.

A list of one block stores one id, the pivot, as a step from the anchor, which is the previous such list's pivot. This
pays because neighbouring terms share documents. The other ids follow as gaps, wrapping round the end of the universe.
"""

from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from gapindex.native.words cimport bit_length, low_bits
from gapindex.postings.bits cimport BLOCK, OVERRUN, BitWriter, bits_at, bits_written, put
from gapindex.postings.codecs.block_codec cimport (
    MALFORMED,
    SCRATCH_WORDS,
    Block,
    BlockCodec,
    Decoded,
    Parameters,
    has_size_of_bitmap,
    to_gaps,
)


# The next functions handle a list of one block.


cdef int encode_short(BitWriter* out, const uint32_t* ids, const Block* block, uint32_t anchor) except -1 nogil:
    cdef uint32_t gaps[2 * BLOCK]  # The gaps are held twice, so that those after any pivot are contiguous.
    cdef unsigned count = block.count, pivot = choose_pivot(ids, count, block.high, anchor)
    cdef uint64_t step = step_between(anchor, ids[pivot], block.high)
    if count > 1:
        to_gaps(ids, count, ids[count - 1] + 1 - block.high, gaps)
        memcpy(gaps + count, gaps, 4 * count)
        put_buckets(out, gaps + pivot + 1, count - 1, scale_of(block.high, count))
    return put(out, step, bit_length(step))  # The step needs no length, as it fills the rest of the list's bytes.


cdef int64_t read_short(const Block* block, uint32_t anchor, uint32_t* distances, uint64_t* pivot) noexcept nogil:
    """Read the pivot, and how far after it each id lies. Return the number of bits read, or MALFORMED."""
    cdef Decoded gaps = Decoded(0, 0)
    cdef uint64_t universe = block.high
    distances[0] = 0
    if block.count > 1:
        gaps = decode_buckets(
            block.data, block.nbytes, 0, block.count - 1, scale_of(universe, block.count), 1, distances + 1
        )
        if not gaps.end or gaps.span >= universe:
            return MALFORMED
    if 8 * block.nbytes - gaps.end > 39:
        return MALFORMED
    cdef uint64_t step = bits_at(block.data, gaps.end) & low_bits(8 * block.nbytes - gaps.end)
    if step >= universe or anchor >= universe or (gaps.end + bit_length(step) + 7) // 8 != block.nbytes:
        return MALFORMED
    pivot[0] = anchor + (universe - (step + 1) // 2 if step & 1 else step // 2)
    pivot[0] -= universe if pivot[0] >= universe else 0
    return gaps.end + bit_length(step)


cdef int64_t decode_short(const Block* block, uint32_t anchor, uint32_t* out) noexcept nogil:
    cdef uint32_t distances[1 + BLOCK + OVERRUN]
    cdef uint64_t pivot = 0
    cdef int64_t bits = read_short(block, anchor, distances, &pivot)
    cdef unsigned i, unwrapped = 0
    if bits != MALFORMED:
        for i in range(block.count):
            unwrapped += pivot + distances[i] < block.high
        for i in range(unwrapped, block.count):
            out[i - unwrapped] = pivot + distances[i] - block.high
        for i in range(unwrapped):
            out[block.count - unwrapped + i] = pivot + distances[i]
    return bits


cdef int64_t next_anchor(const Block* block, const Parameters* given) noexcept nogil:
    cdef uint32_t distances[1 + BLOCK + OVERRUN]
    cdef uint64_t pivot = 0
    return MALFORMED if read_short(block, given.anchor, distances, &pivot) == MALFORMED else <int64_t>pivot


# The next functions handle a block of a long list. The skip table holds the block's last id.


cdef inline bint codes_holes(const Block* block) noexcept nogil:
    """Say whether the block stores its holes. It does if ids fill over two thirds of its span, leaving under 64."""
    return 2 * (block.high - block.low) < 3 * block.count


cdef inline unsigned coded_count(const Block* block) noexcept nogil:
    return block.high - block.low - block.count if codes_holes(block) else block.count - 1


cdef int encode_long(BitWriter* out, const uint32_t* ids, const Block* block) except -1 nogil:
    cdef uint32_t holes[BLOCK]
    cdef uint32_t gaps[BLOCK]
    cdef uint64_t id, span = block.high - block.low, start = out.size
    cdef unsigned passed = 0, count = coded_count(block)
    if not count:
        return 0
    if codes_holes(block):
        for id in range(block.low, block.high):
            holes[id - block.low - passed] = id
            passed += ids[passed] == id
    to_gaps(<const uint32_t*>holes if codes_holes(block) else ids, count, block.low, gaps)
    put_buckets(out, gaps, count, scale_of(span, count + 1))
    # A bitmap needs no decoding, so it is chosen even if it is an eighth longer. A reader recognises it by its size, so
    # no coded block may have that size.
    cdef uint64_t coded_bytes = (bits_written(out) + 7) // 8 - start
    if (span + 7) // 8 > coded_bytes + coded_bytes // 8:
        return 0
    out.size, out.pending, out.fill = start, 0, 0
    to_gaps(ids, block.count, block.low, gaps)
    return put_golomb_block(out, gaps, block.count, golomb_code(1))


cdef inline int64_t read_coded(const Block* block, uint32_t low, uint32_t* out) noexcept nogil:
    """Decode the block's holes, or its ids but the last, as if it began at `low`. Return the bits, or MALFORMED."""
    cdef uint64_t span = block.high - block.low
    cdef unsigned count = coded_count(block)
    cdef Decoded decoded = Decoded(0, 0)
    if count:
        decoded = decode_buckets(block.data, block.nbytes, 0, count, scale_of(span, count + 1), low, out)
        if not decoded.end or decoded.span >= span:
            return MALFORMED
    return <int64_t>decoded.end if (decoded.end + 7) // 8 == block.nbytes else MALFORMED


cdef int64_t bitmap_without_holes(const Block* block, uint64_t* words) noexcept nogil:
    cdef uint32_t holes[BLOCK + OVERRUN]
    cdef int64_t bits = read_coded(block, 0, holes)
    cdef uint64_t lacking = 0  # These are the current word's holes. The word is stored after each, and never loaded.
    cdef uint32_t i, before = 0
    memset(words, 0xFF, 8 * SCRATCH_WORDS)
    for i in range(0 if bits == MALFORMED else coded_count(block)):
        lacking = (lacking & -<uint64_t>(holes[i] >> 6 == before)) | <uint64_t>1 << (holes[i] & 63)
        before = holes[i] >> 6
        words[before] = ~lacking
    return bits


cdef int64_t decode_long(const Block* block, uint32_t* out) noexcept nogil:
    cdef uint64_t words[SCRATCH_WORDS + 4]
    cdef uint64_t span = block.high - block.low
    cdef Decoded decoded
    cdef int64_t bits
    if span < block.count:
        return MALFORMED
    if has_size_of_bitmap(block):
        decoded = decode_golomb(block.data, block.nbytes, 0, block.count, golomb_code(1), block.low, out)
        return <int64_t>span if decoded.end == span else MALFORMED
    if codes_holes(block):
        bits = bitmap_without_holes(block, words)
        decode_golomb(<const uint8_t*>words, (span + 7) // 8, 0, block.count, golomb_code(1), block.low, out)
    else:
        bits = read_coded(block, block.low, out)
        out[block.count - 1] = block.high - 1
    return bits


cdef int encode_adaptive(
    BitWriter* out, const uint32_t* ids, const Block* block, const Parameters* given
) except -1 nogil:
    return encode_long(out, ids, block) if block.ends_at_high else encode_short(out, ids, block, given.anchor)


cdef int64_t decode_adaptive(const Block* block, const Parameters* given, uint32_t* out) noexcept nogil:
    return decode_long(block, out) if block.ends_at_high else decode_short(block, given.anchor, out)


cdef const uint8_t* adaptive_bitmap(const Block* block, const Parameters* given, uint64_t* scratch) noexcept nogil:
    if has_size_of_bitmap(block):
        return block.data
    if not block.ends_at_high or not codes_holes(block) or block.high - block.low < block.count:
        return NULL
    if bitmap_without_holes(block, scratch) == MALFORMED:
        return NULL
    return <const uint8_t*>scratch


cdef bint adaptive_gaps(const Block* block, const Parameters* given, uint16_t* gaps) noexcept nogil:
    cdef uint64_t span = block.high - block.low
    if has_size_of_bitmap(block) or codes_holes(block):
        return False
    cdef Decoded decoded = decode_bucket_gaps(block.data, block.nbytes, scale_of(span, BLOCK), gaps)
    gaps[BLOCK - 1] = span - decoded.span
    return decoded.end and decoded.span < span and (decoded.end + 7) // 8 == block.nbytes


cdef BlockCodec ADAPTIVE_CODEC = BlockCodec(
    encode_adaptive, decode_adaptive, adaptive_bitmap, adaptive_gaps, next_anchor, &ADAPTIVE_DETAILS
)
