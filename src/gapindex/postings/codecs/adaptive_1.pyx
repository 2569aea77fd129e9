"""A block of ids, known to lie in [low, high), in the cheapest of three codes (docs/format.md)."""

from gapindex.native.words cimport bit_length, low_bits, trailing_zeros
from gapindex.postings.bits cimport (
    BLOCK,
    BitReader,
    bits_written,
    peek,
    put,
    put_stream,
    restart,
    take,
)
from gapindex.postings.codecs.golomb cimport Decoded, Golomb, decode_golomb, golomb_code, put_golomb


cdef enum:
    TOO_FEW_TO_CHOOSE = 3  # up to here a choice saves less than it takes to say it


cdef void to_gaps(const uint32_t* ids, unsigned count, uint32_t low, uint32_t* gaps) noexcept nogil:
    """Each gap less one: how many ids were passed over."""
    cdef unsigned i
    gaps[0] = ids[0] - low
    for i in range(1, count):
        gaps[i] = ids[i] - ids[i - 1] - 1


cdef inline Golomb golomb_for(uint64_t span, unsigned count) noexcept nogil:
    # ln 2 times the mean gap, in integers; the offset makes it round as the exact rule does.
    return golomb_code(max(<uint64_t>1, (177 * (span + 1) // (count + 1) + 39) >> 8))


cdef inline unsigned order_choices(uint64_t span, unsigned count) noexcept nogil:
    """An Exp-Golomb order is below this: one beyond the mean gap never pays."""
    return bit_length(span // count)


cdef inline int put_minimal(BitWriter* out, uint64_t value, uint64_t choices) except -1 nogil:
    """Truncated binary: one of `choices` values, the first few a bit shorter than the rest."""
    cdef unsigned width = bit_length(choices) - 1
    cdef uint64_t cutoff = (<uint64_t>2 << width) - choices
    if value < cutoff:
        return put(out, value, width)
    value += cutoff
    return put(out, value >> 1 | (value & 1) << width, width + 1)


cdef inline uint64_t take_minimal(BitReader* reader, uint64_t choices) noexcept nogil:
    cdef unsigned width = bit_length(choices) - 1
    cdef uint64_t cutoff = (<uint64_t>2 << width) - choices, word = peek(reader)
    cdef uint64_t head = word & low_bits(width), is_long = head >= cutoff
    reader.position += width + is_long
    return head + (-is_long & (head - cutoff + (word >> width & 1)))


cdef inline uint64_t rotation(uint64_t choices, unsigned count) noexcept nogil:
    """Where the short codewords start: a median tends to the middle, and a lone id to either neighbour."""
    cdef uint64_t shorts = (<uint64_t>1 << bit_length(choices)) - choices
    return (choices - shorts) // 2 if count > 2 else choices - shorts // 2


cdef int put_interpolative(
    BitWriter* out, const uint32_t* ids, unsigned count, uint64_t low, uint64_t high
) except -1 nogil:
    if count == 0:
        return 0
    cdef unsigned middle = count // 2
    cdef uint64_t choices = high - low - count + 1, value = ids[middle] - low - middle
    cdef uint64_t first = rotation(choices, count)
    put_minimal(out, value - first if value >= first else value + choices - first, choices)
    put_interpolative(out, ids, middle, low, ids[middle])
    return put_interpolative(out, ids + middle + 1, count - middle - 1, <uint64_t>ids[middle] + 1, high)


cdef void take_interpolative(
    BitReader* reader, uint32_t* out, unsigned count, uint64_t low, uint64_t high
) noexcept nogil:
    cdef unsigned middle
    cdef uint64_t choices, value
    while count:
        middle = count // 2
        choices = high - low - count + 1
        value = take_minimal(reader, choices) + rotation(choices, count)
        value += low + middle - (choices if value >= choices else 0)
        out[middle] = value
        if middle:
            take_interpolative(reader, out, middle, low, value)
        out += middle + 1
        count -= middle + 1
        low = value + 1


cdef unsigned best_order(const uint32_t* gaps, unsigned count, unsigned choices) noexcept nogil:
    cdef unsigned order, i, bits, best = 0, fewest = <unsigned>-1
    for order in range(choices):
        bits = count * order
        for i in range(count):
            bits += 2 * bit_length((gaps[i] >> order) + <uint64_t>1)
        if bits < fewest:
            best, fewest = order, bits
    return best


cdef int put_exp_golomb(BitWriter* out, const uint32_t* gaps, unsigned count, uint64_t span) except -1 nogil:
    cdef unsigned i, width, choices = order_choices(span, count), order = best_order(gaps, count, choices)
    cdef uint64_t value
    put_minimal(out, order, choices)
    for i in range(count):
        value = gaps[i] + (<uint64_t>1 << order)
        width = bit_length(value) - 1
        put(out, <uint64_t>1 << (width - order), width - order + 1)
        put(out, value & low_bits(width), width)
    return 0


cdef bint take_exp_golomb(BitReader* reader, uint32_t* out, unsigned count, uint64_t low, uint64_t high) noexcept nogil:
    cdef unsigned i, zeros, order = take_minimal(reader, order_choices(high - low, count))
    for i in range(count):
        zeros = trailing_zeros(peek(reader) | <uint64_t>1 << 33)
        if zeros + order > 32:
            return False
        reader.position += zeros + 1
        low += (low_bits(zeros) << order) + take(reader, zeros + order) + 1
        out[i] = low - 1
    return low <= high


cdef int put_adaptive(
    BitWriter* out, BitWriter* trials, const uint32_t* ids, unsigned count, uint64_t low, uint64_t high
) except -1 nogil:
    """Write the block in each of the three `trials` and keep the shortest; of equals, the quickest to decode."""
    if count <= TOO_FEW_TO_CHOOSE:
        return put_interpolative(out, ids, count, low, high)
    cdef uint32_t gaps[BLOCK]
    cdef unsigned i, best = 0
    to_gaps(ids, count, low, gaps)
    for i in range(3):
        restart(&trials[i])
    put(&trials[0], 0b01, 2)
    put_golomb(&trials[0], gaps, count, golomb_for(high - low, count))
    put(&trials[1], 0b11, 2)
    put_exp_golomb(&trials[1], gaps, count, high - low)
    put(&trials[2], 0b0, 1)
    put_interpolative(&trials[2], ids, count, low, high)
    for i in range(1, 3):
        if bits_written(&trials[i]) < bits_written(&trials[best]):
            best = i
    return put_stream(out, &trials[best])


cdef bint decode_adaptive(
    const uint8_t* data, size_t nbytes, unsigned count, uint64_t low, uint64_t high, uint32_t* out
) noexcept nogil:
    """Whether the bytes were exactly such a block."""
    cdef BitReader reader = BitReader(data, 0, 8 * nbytes)
    cdef Decoded decoded
    if low + count > high:
        return False
    if count <= TOO_FEW_TO_CHOOSE or not take(&reader, 1):
        take_interpolative(&reader, out, count, low, high)
    elif take(&reader, 1):
        if not take_exp_golomb(&reader, out, count, low, high):
            return False
    else:
        decoded = decode_golomb(data, nbytes, 2, count, golomb_for(high - low, count), low, out)
        if not decoded.end or low + decoded.span > high:
            return False
        reader.position = decoded.end
    return (reader.position + 7) // 8 == nbytes
