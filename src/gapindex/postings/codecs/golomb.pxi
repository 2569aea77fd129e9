"""The default codec regroups Golomb codewords into three runs, so that they decode in vectors (docs/format.md)."""

from libc.stdint cimport int64_t, uint16_t

from gapindex.native.byte_tables cimport BYTE_TABLES
from gapindex.native.compiled cimport HAS_AVX2, register_kernels
from gapindex.native.words cimport count_ones, low_bits, trailing_zeros
from gapindex.postings.bits cimport BLOCK, BitAppender, begin, bits_at, finish, flush, write
from gapindex.postings.codecs.block_codec cimport (
    MALFORMED,
    Block,
    DetailCodec,
    Parameters,
    ValueRun,
    has_size_of_bitmap,
    to_gaps,
)
from gapindex.postings.skips cimport BlockBytes


cdef extern from "gapindex/postings/codecs/golomb_avx2.h" nogil:
    Decoded decode_golomb_avx2(
        const uint8_t* data, size_t nbytes, unsigned start, unsigned count, GolombCode code, uint32_t low, uint32_t* out
    )
    bint golomb_gaps_avx2(const uint8_t* data, size_t nbytes, GolombCode code, unsigned span, uint16_t* gaps)


cdef extern from "gapindex/postings/codecs/golomb_split_avx2.h" nogil:
    struct GolombRuns:
        uint64_t[64] head_pairs
        uint32_t[128] quotients
        uint64_t[3] tails
        unsigned tail_count
        uint64_t zeros

    void split_values_avx2(const uint32_t* values, unsigned count, GolombCode code, GolombRuns* runs)

cdef void (*split_values)(const uint32_t*, unsigned, GolombCode, GolombRuns*) noexcept nogil
cdef bint (*decode_golomb_gaps)(const uint8_t*, size_t, GolombCode, unsigned, uint16_t*) noexcept nogil
# This is the fastest decoder. It may give up on a valid block, and the portable decoder then takes over.
cdef Decoded (*decode_quickly)(
    const uint8_t*, size_t, unsigned, unsigned, GolombCode, uint32_t, uint32_t*
) noexcept nogil


cdef void split_portable(const uint32_t* values, unsigned count, GolombCode code, GolombRuns* runs) noexcept nogil:
    cdef uint64_t remainder, is_long, pair = 0, place = 0
    cdef uint32_t quotient
    cdef unsigned i
    cdef double inverse = 1.0 / code.m
    runs.tails[0] = runs.tails[1] = runs.tails[2] = runs.tail_count = 0
    for i in range(count):
        quotient = <uint32_t>((values[i] + 0.5) * inverse)  # This is exact, as the 0.5 outweighs any rounding error.
        remainder = values[i] - quotient * code.m
        is_long = remainder >= code.cutoff
        remainder += -is_long & code.cutoff
        pair = (pair if i & 1 else 0) | remainder >> is_long << (code.width if i & 1 else 0)
        runs.head_pairs[i // 2], runs.quotients[i] = pair, quotient
        runs.tails[runs.tail_count >> 6] |= (remainder & is_long) << (runs.tail_count & 63)
        runs.tail_count += is_long
        place += quotient
    runs.zeros = place


cdef inline void write_unary(BitAppender* appender, uint64_t zeros) noexcept nogil:
    while zeros >= 56:
        write(appender, 0, 56)
        zeros -= 56
    write(appender, 1ULL << zeros, zeros + 1)


cdef inline void write_quotients(BitAppender* appender, const uint32_t* quotients, unsigned count) noexcept nogil:
    """Sixteen quotients nearly always fit in one word."""
    cdef uint64_t word, place
    cdef size_t group, i
    for group in range(count // 16):
        word, place = 0, -1
        for i in range(16):
            place += <uint64_t>quotients[16 * group + i] + 1
            word |= 1ULL << (place & 63)
        if place < 56:
            flush(appender)
            write(appender, word, place + 1)
        else:
            for i in range(16):
                write_unary(appender, quotients[16 * group + i])
    for i in range(count // 16 * 16, count):
        write_unary(appender, quotients[i])


cdef inline void write_heads(
    BitAppender* appender, const uint64_t* pairs, unsigned count, unsigned width
) noexcept nogil:
    cdef size_t i, done = 0
    if width <= 14:
        for i in range(count // 4):
            flush(appender)
            write(appender, pairs[2 * i] | pairs[2 * i + 1] << 2 * width, 4 * width)
        done = count // 4 * 4
    for i in range(done, count):
        write(appender, pairs[i // 2] >> width * (i & 1) & low_bits(width), width)


cdef int put_golomb_block(BitWriter* out, const uint32_t* values, unsigned count, GolombCode code) except -1 nogil:
    """Append 1 to BLOCK values."""
    cdef GolombRuns runs
    cdef BitAppender appender
    cdef unsigned done
    if code.m <= 1 << 28 and count >= 8:
        split_values(values, count, code, &runs)
    else:
        split_portable(values, count, code, &runs)
    begin(out, runs.zeros + count * (code.width + 2), &appender)
    if code.width:
        write_heads(&appender, runs.head_pairs, count, code.width)
    for done in range(0, runs.tail_count, 32):
        write(&appender, <uint32_t>(runs.tails[done >> 6] >> (done & 32)), min(<unsigned>32, runs.tail_count - done))
    write_quotients(&appender, runs.quotients, count)
    finish(out, &appender)
    return 0


cdef uint64_t measure_rice(const uint8_t* data, size_t nbytes, unsigned count, GolombCode code) noexcept nogil:
    """Return a block's length in bits by counting ones, or 0 if it is cut short or m is not a power of two."""
    cdef uint64_t word, at = count * bit_length(code.m - 1)
    cdef unsigned ones
    if code.m & (code.m - 1):
        return 0
    while at < 8 * nbytes:
        word = bits_at(data, at) & low_bits(56)
        ones = count_ones(word)
        if ones >= count:
            for _ in range(count - 1):
                word &= word - 1
            at += trailing_zeros(word) + 1
            return at if at <= 8 * nbytes else 0
        count -= ones
        at += 56
    return 0


cdef Decoded decode_golomb(
    const uint8_t* data, size_t nbytes, unsigned start, unsigned count, GolombCode code, uint32_t low, uint32_t* out
) noexcept nogil:
    """Decode 1 to BLOCK values, from bit `start` (below 8), into the ids that have these gaps, from `low` on.

    The ids wrap at 2**32 but the returned span does not, so one comparison tells whether they are in range.
    """
    if not code.m or start + count * (code.width + 1) > 8 * nbytes:
        return Decoded(0, 0)
    cdef Decoded decoded = decode_quickly(data, nbytes, start, count, code, low, out)
    return decoded if decoded.end else decode_golomb_portable(data, nbytes, start, count, code, low, out)


cdef inline uint64_t sum_remainders(
    const uint8_t* data, unsigned start, unsigned count, GolombCode code, uint64_t* tail_at, uint32_t* sums
) noexcept nogil:
    """Write the running sums of `remainder + 1`, move `tail_at` past the tails, and return the total unwrapped."""
    cdef uint64_t head, is_long, heads, tails, mask = low_bits(code.width), total = 0, at = tail_at[0]
    cdef unsigned i = 0, per_load = 56 // (code.width + 1), end
    while i < count:
        heads, tails, end = bits_at(data, start + i * code.width), bits_at(data, at), min(count, i + per_load)
        while i < end:
            head = heads & mask
            is_long = head >= code.cutoff
            total += head + 1 + (-is_long & (head - code.cutoff + (tails & 1)))
            sums[i] = total
            heads >>= code.width
            tails >>= is_long
            at += is_long
            i += 1
    tail_at[0] = at
    return total


cdef Decoded decode_golomb_portable(
    const uint8_t* data, size_t nbytes, unsigned start, unsigned count, GolombCode code, uint32_t low, uint32_t* out
) noexcept nogil:
    cdef uint32_t places[BLOCK + 8]
    cdef uint64_t unary_at = start + count * code.width, total = count
    cdef unsigned i, k, found = 0
    if code.m > 1:
        total = sum_remainders(data, start, count, code, &unary_at, out)
    else:
        for i in range(count):
            out[i] = i + 1

    cdef size_t at = unary_at >> 3
    cdef uint8_t byte = data[at] & ~low_bits(unary_at & 7)
    cdef uint32_t base = 8 * at - unary_at
    while True:
        for k in range(8):
            places[found + k] = base + BYTE_TABLES.places[byte][k]
        found += BYTE_TABLES.ones[byte]
        if at >= nbytes or found >= count:
            break
        at += 1
        byte, base = data[at], base + 8
    if at >= nbytes:
        return Decoded(0, 0)

    # The number of zeros before the i-th one is the sum of the quotients so far.
    for i in range(count):
        out[i] += low - 1 + (places[i] - i) * code.m
    cdef uint64_t end = 8 * at + (places[count - 1] - base) + 1, zeros = end - unary_at - count
    if <double>zeros * code.m > 2.0 ** 40:  # The span must not overflow.
        return Decoded(0, 0)
    return Decoded(end, total + zeros * code.m)


cdef int encode_golomb_block(
    BitWriter* out, const uint32_t* ids, const Block* block, const Parameters* given
) except -1 nogil:
    cdef uint32_t gaps[BLOCK]
    to_gaps(ids, block.count, block.low, gaps)
    return put_golomb_block(out, gaps, block.count, given.golomb)


cdef int64_t decode_golomb_block(const Block* block, const Parameters* given, uint32_t* out) noexcept nogil:
    cdef Decoded decoded = decode_golomb(block.data, block.nbytes, 0, block.count, given.golomb, block.low, out)
    cdef uint64_t end_of_ids = block.low + decoded.span
    if not decoded.end or (decoded.end + 7) // 8 != block.nbytes:
        return MALFORMED
    if end_of_ids > block.high or (block.ends_at_high and end_of_ids < block.high):
        return MALFORMED
    return decoded.end


cdef const uint8_t* golomb_bitmap(const Block* block, const Parameters* given, uint64_t* scratch) noexcept nogil:
    """With m = 1 a block is only its unary run, which is the bitmap."""
    return block.data if given.golomb.m == 1 and has_size_of_bitmap(block) else NULL


cdef bint golomb_gaps(const Block* block, const Parameters* given, uint16_t* gaps) noexcept nogil:
    if decode_golomb_gaps == NULL:
        return False
    return decode_golomb_gaps(block.data, block.nbytes, given.golomb, block.high - block.low, gaps)


cdef int encode_rice_run(BitWriter* out, const uint32_t* values, const ValueRun* run) except -1 nogil:
    return put_golomb_block(out, values, run.count, run.golomb)


cdef Decoded decode_rice_run(
    BlockBytes block, uint64_t at, const ValueRun* run, uint32_t low, uint32_t* out
) noexcept nogil:
    cdef size_t start = (at + 7) // 8
    cdef Decoded decoded = decode_golomb(block.data + start, block.nbytes - start, 0, run.count, run.golomb, low, out)
    return Decoded(8 * start + decoded.end if decoded.end else 0, decoded.span)


cdef uint64_t skip_rice_run(BlockBytes block, uint64_t at, const ValueRun* run) noexcept nogil:
    cdef size_t start = (at + 7) // 8
    cdef uint64_t bits = measure_rice(block.data + start, block.nbytes - start, run.count, run.golomb)
    return 8 * start + bits if bits else 0


cdef void choose_golomb_kernels(unsigned capabilities) noexcept:
    global decode_quickly, decode_golomb_gaps, split_values
    decode_quickly, split_values = decode_golomb_portable, split_portable
    decode_golomb_gaps = NULL
    if capabilities & HAS_AVX2:
        decode_quickly, decode_golomb_gaps, split_values = decode_golomb_avx2, golomb_gaps_avx2, split_values_avx2


register_kernels(choose_golomb_kernels)
cdef DetailCodec RICE_DETAILS = DetailCodec(encode_rice_run, decode_rice_run, skip_rice_run, True)
cdef BlockCodec GOLOMB_CODEC = BlockCodec(
    encode_golomb_block, decode_golomb_block, golomb_bitmap, golomb_gaps, NULL, &RICE_DETAILS
)
