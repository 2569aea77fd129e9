"""The default codec: Golomb codewords, regrouped into three runs so that they decode in vectors (docs/format.md)."""

from libc.stdint cimport int64_t, uint16_t

from gapindex.native.byte_tables cimport BYTE_TABLES
from gapindex.native.cpu cimport HAS_AVX2, register_kernels
from gapindex.native.words cimport count_ones, low_bits, trailing_zeros
from gapindex.postings.bits cimport BLOCK, BitAppender, begin, bits_at, finish, write, write_unary
from gapindex.postings.codecs.block_codec cimport MALFORMED, Block, Parameters, has_size_of_bitmap, to_gaps


cdef extern from "gapindex/postings/codecs/golomb_avx2.h" nogil:
    Decoded decode_golomb_avx2(
        const uint8_t* data, size_t nbytes, unsigned start, unsigned count, GolombCode code, uint32_t low, uint32_t* out
    )
    bint golomb_gaps_avx2(const uint8_t* data, size_t nbytes, GolombCode code, unsigned span, uint16_t* gaps)

cdef bint (*decode_gaps)(const uint8_t*, size_t, GolombCode, unsigned, uint16_t*) noexcept nogil
# The quickest decoder. It may give up on a sound block, which the portable one then takes.
cdef Decoded (*decode_quickly)(
    const uint8_t*, size_t, unsigned, unsigned, GolombCode, uint32_t, uint32_t*
) noexcept nogil


cdef int put_golomb(BitWriter* out, const uint32_t* values, unsigned count, GolombCode code) except -1 nogil:
    cdef uint32_t quotients[BLOCK]
    cdef uint8_t tails[BLOCK]
    cdef unsigned i, is_long, long_count = 0
    cdef uint64_t remainder, zeros = 0
    cdef double inverse = 1.0 / code.m
    cdef BitAppender appender
    for i in range(count):
        quotients[i] = <uint32_t>((values[i] + 0.5) * inverse)  # exact: the half outweighs any rounding
        zeros += quotients[i]
    begin(out, zeros + count * (code.width + 2), &appender)
    if code.m > 1:
        for i in range(count):
            remainder = values[i] - quotients[i] * code.m
            is_long = remainder >= code.cutoff
            remainder += -is_long & code.cutoff
            write(&appender, remainder >> is_long, code.width)
            tails[long_count] = remainder & 1
            long_count += is_long
        for i in range(long_count):
            write(&appender, tails[i], 1)
    for i in range(count):
        write_unary(&appender, quotients[i])
    finish(out, &appender)
    return 0


cdef uint64_t measure_rice(const uint8_t* data, size_t nbytes, unsigned count, GolombCode code) noexcept nogil:
    """The bits in a block, by counting ones. 0 if the bytes hold none, or if m is no power of two."""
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
    """Decode 1 to BLOCK values, from bit `start` (below 8), as the ids that have these gaps and are `low` or more.

    The ids wrap at 2**32; the span that is returned does not, so one comparison tells whether they are in range.
    """
    if not code.m or start + count * (code.width + 1) > 8 * nbytes:
        return Decoded(0, 0)
    cdef Decoded decoded = decode_quickly(data, nbytes, start, count, code, low, out)
    return decoded if decoded.end else decode_portable(data, nbytes, start, count, code, low, out)


cdef inline uint64_t sum_remainders(
    const uint8_t* data, unsigned start, unsigned count, GolombCode code, uint64_t* tail_at, uint32_t* sums
) noexcept nogil:
    """Running sums of `remainder + 1`. Return the last as it is before it wraps, and move `tail_at` past the tails."""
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


cdef Decoded decode_portable(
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

    # The zeros before the i-th one are the sum of the quotients so far.
    for i in range(count):
        out[i] += low - 1 + (places[i] - i) * code.m
    cdef uint64_t end = 8 * at + (places[count - 1] - base) + 1, zeros = end - unary_at - count
    if <double>zeros * code.m > 2.0 ** 40:  # the span must not wrap
        return Decoded(0, 0)
    return Decoded(end, total + zeros * code.m)


cdef int encode_block(BitWriter* out, const uint32_t* ids, const Block* block, const Parameters* given) except -1 nogil:
    cdef uint32_t gaps[BLOCK]
    to_gaps(ids, block.count, block.low, gaps)
    return put_golomb(out, gaps, block.count, given.golomb)


cdef int64_t decode_block(const Block* block, const Parameters* given, uint32_t* out) noexcept nogil:
    cdef Decoded decoded = decode_golomb(block.data, block.nbytes, 0, block.count, given.golomb, block.low, out)
    cdef uint64_t end_of_ids = block.low + decoded.span
    if not decoded.end or (decoded.end + 7) // 8 != block.nbytes:
        return MALFORMED
    if end_of_ids > block.high or (block.ends_at_high and end_of_ids < block.high):
        return MALFORMED
    return decoded.end


cdef const uint8_t* block_bitmap(const Block* block, const Parameters* given, uint64_t* scratch) noexcept nogil:
    """With m = 1 the unary run is all there is, and it is the bitmap."""
    return block.data if given.golomb.m == 1 and has_size_of_bitmap(block) else NULL


cdef bint block_gaps(const Block* block, const Parameters* given, uint16_t* gaps) noexcept nogil:
    return decode_gaps != NULL and decode_gaps(block.data, block.nbytes, given.golomb, block.high - block.low, gaps)


cdef void choose_kernels(unsigned capabilities) noexcept:
    global decode_quickly, decode_gaps
    decode_quickly = decode_portable
    decode_gaps = NULL
    if capabilities & HAS_AVX2:
        decode_quickly, decode_gaps = decode_golomb_avx2, golomb_gaps_avx2


register_kernels(choose_kernels)
GOLOMB_CODEC = BlockCodec(encode_block, decode_block, block_bitmap, block_gaps, NULL)
