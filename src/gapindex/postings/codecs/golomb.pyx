"""A block of Golomb codewords, regrouped into three runs so that it decodes in vectors (docs/format.md)."""

from gapindex.native.byte_tables cimport BYTE_TABLES
from gapindex.native.cpu cimport use_avx2
from gapindex.native.words cimport bit_length, count_ones, low_bits, trailing_zeros
from gapindex.postings.bits cimport BLOCK, BitAppender, begin, bits_at, finish, write, write_unary


cdef extern from "gapindex/postings/codecs/golomb_avx2.h" nogil:
    Decoded decode_golomb_avx2(
        const uint8_t* data, size_t nbytes, unsigned start, unsigned count, Golomb code, uint32_t low, uint32_t* out
    )


cdef Golomb golomb_code(uint32_t m) noexcept nogil:
    cdef unsigned full_width = bit_length(m - 1)
    if m == 1:
        return Golomb(1, 0, 1)  # no remainder: an empty head, which is below the cutoff
    return Golomb(m, full_width - 1, (<uint64_t>1 << full_width) - m)


cdef int put_golomb(BitWriter* out, const uint32_t* values, unsigned count, Golomb code) except -1 nogil:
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


cdef uint64_t measure_rice(const uint8_t* data, size_t nbytes, unsigned count, Golomb code) noexcept nogil:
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
    const uint8_t* data, size_t nbytes, unsigned start, unsigned count, Golomb code, uint32_t low, uint32_t* out
) noexcept nogil:
    """Decode 1 to BLOCK values, from bit `start` (below 8), as the ids that have these gaps and are `low` or more.

    The ids wrap at 2**32; the span that is returned does not, so one comparison tells whether they are in range.
    """
    cdef Decoded decoded
    if start + count * (code.width + 1) > 8 * nbytes:
        return Decoded(0, 0)
    if use_avx2:
        decoded = decode_golomb_avx2(data, nbytes, start, count, code, low, out)
        if decoded.end:
            return decoded
    return decode_portable(data, nbytes, start, count, code, low, out)


cdef inline uint64_t sum_remainders(
    const uint8_t* data, unsigned start, unsigned count, Golomb code, uint64_t* tail_at, uint32_t* sums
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
    const uint8_t* data, size_t nbytes, unsigned start, unsigned count, Golomb code, uint32_t low, uint32_t* out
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
