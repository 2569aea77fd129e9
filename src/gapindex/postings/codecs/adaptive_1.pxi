"""This reads the adaptive codec of format 1, which is no longer written (docs/earlier-formats.md)."""

from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from gapindex.native.words cimport bit_length, low_bits, trailing_zeros
from gapindex.postings.bits cimport bits_at
from gapindex.postings.codecs.block_codec cimport MALFORMED, Block, BlockCodec, Decoded, GolombCode, Parameters


cdef enum:
    TOO_FEW_TO_CHOOSE = 3  # A block with at most this many values stores no choice of code, as that would not pay.


cdef struct ClampedReader:
    const uint8_t* data
    uint64_t position  # This passes `end` if the data runs out. The caller checks that when it is done.
    uint64_t end


cdef inline uint64_t peek(const ClampedReader* reader) noexcept nogil:
    return bits_at(reader.data, min(reader.position, reader.end))


cdef inline uint64_t take(ClampedReader* reader, unsigned width) noexcept nogil:
    cdef uint64_t value = peek(reader) & low_bits(width)
    reader.position += width
    return value


cdef inline GolombCode golomb_for(uint64_t span, unsigned count) noexcept nogil:
    # m is ln 2 times the mean gap, in integer arithmetic. Adding 39 makes it round as the exact rule does.
    return golomb_code(max(<uint64_t>1, (177 * (span + 1) // (count + 1) + 39) >> 8))


cdef inline unsigned order_choices(uint64_t span, unsigned count) noexcept nogil:
    """Return how many Exp-Golomb orders there are to choose from. An order beyond the mean gap never pays."""
    return bit_length(span // count)


cdef inline uint64_t take_minimal(ClampedReader* reader, uint64_t choices) noexcept nogil:
    cdef unsigned width = bit_length(choices) - 1
    cdef uint64_t cutoff = (<uint64_t>2 << width) - choices, word = peek(reader)
    cdef uint64_t head = word & low_bits(width), is_long = head >= cutoff
    reader.position += width + is_long
    return head + (-is_long & (head - cutoff + (word >> width & 1)))


cdef inline uint64_t rotation(uint64_t choices, unsigned count) noexcept nogil:
    """Return the first value with a short codeword. A median tends to lie in the middle, and a lone id at an end."""
    cdef uint64_t shorts = (<uint64_t>1 << bit_length(choices)) - choices
    return (choices - shorts) // 2 if count > 2 else choices - shorts // 2


cdef void take_interpolative(
    ClampedReader* reader, uint32_t* out, unsigned count, uint64_t low, uint64_t high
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


cdef bint take_exp_golomb(
    ClampedReader* reader, uint32_t* out, unsigned count, uint64_t low, uint64_t high
) noexcept nogil:
    cdef unsigned i, zeros, order = take_minimal(reader, order_choices(high - low, count))
    for i in range(count):
        zeros = trailing_zeros(peek(reader) | <uint64_t>1 << 33)
        if zeros + order > 32:
            return False
        reader.position += zeros + 1
        low += (low_bits(zeros) << order) + take(reader, zeros + order) + 1
        out[i] = low - 1
    return low <= high


cdef int64_t decode_adaptive_1(const Block* block, const Parameters* given, uint32_t* out) noexcept nogil:
    cdef ClampedReader reader = ClampedReader(block.data, 0, 8 * block.nbytes)
    cdef unsigned count = block.count - block.ends_at_high
    cdef uint64_t low = block.low, high = block.high - block.ends_at_high
    cdef Decoded decoded
    if low + count > high:
        return MALFORMED
    if count <= TOO_FEW_TO_CHOOSE or not take(&reader, 1):
        take_interpolative(&reader, out, count, low, high)
    elif take(&reader, 1):
        if not take_exp_golomb(&reader, out, count, low, high):
            return MALFORMED
    else:
        decoded = decode_golomb(block.data, block.nbytes, 2, count, golomb_for(high - low, count), low, out)
        if not decoded.end or low + decoded.span > high:
            return MALFORMED
        reader.position = decoded.end
    out[count] = high  # This is the last id if the skip table holds it, and otherwise harmless overrun.
    return <int64_t>reader.position if (reader.position + 7) // 8 == block.nbytes else MALFORMED


cdef BlockCodec ADAPTIVE_1_CODEC = BlockCodec(NULL, decode_adaptive_1, NULL, NULL, NULL, NULL)
