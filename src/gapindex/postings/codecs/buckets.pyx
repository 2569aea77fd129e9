"""Up to BLOCK values as bucket numbers in a Golomb code, and then each one's offset in its bucket (docs/format.md).

The buckets' widths follow one of 64 shapes, stretched by a scale that writer and reader both know. That fits the gaps
of real lists, whose spike at 1 and heavy tail no one Golomb code does. The numbers decode in vectors and give every
offset's place, so no value waits for the length of the one before.
"""

from libc.stdint cimport int8_t, int16_t
from libc.string cimport memset

from gapindex.native.cpu cimport HAS_AVX2, register_kernels
from gapindex.native.words cimport is_published, low_bits, publish
from gapindex.postings.bits cimport BLOCK, SPILL, BitAppender, begin, bits_at, finish, put, write
from gapindex.postings.codecs.block_codec cimport GolombCode
from gapindex.postings.codecs.golomb cimport decode_golomb, golomb_code, put_golomb


cdef extern from "gapindex/postings/codecs/buckets_avx2.h" nogil:
    enum:
        BUCKETS
        SHAPES

    struct Shape:
        int16_t m

    struct Buckets:
        uint64_t[64] firsts
        uint8_t[64] widths

    const Shape[64] SHAPE_TABLE

    void lay_out_buckets(const Shape& shape, unsigned scale, Buckets* buckets)
    Decoded decode_buckets_avx2(
        const uint8_t*, size_t, unsigned, unsigned, GolombCode, const Buckets*, uint32_t, uint32_t*
    )
    Decoded bucket_gaps_avx2(const uint8_t*, size_t, unsigned, GolombCode, const Buckets*, uint16_t*)


cdef enum:
    SHAPE_BITS = 6
    BINS = 256


cdef struct Lengths:
    # For estimating a shape's size from a histogram: a value in bins[j] or above takes steps[j] bits more.
    uint8_t bins[65]
    int8_t steps[64]


# Both tables are filled as scales and shapes turn up. The pages of the others take no memory.
cdef Buckets LAYOUTS[SCALES][64]
cdef uint8_t HAS_LAYOUT[SCALES][64]
cdef Lengths LENGTHS[SCALES][64]
cdef uint8_t HAS_LENGTHS[SCALES]

cdef Decoded (*decode_values)(
    const uint8_t*, size_t, unsigned, unsigned, GolombCode, const Buckets*, uint32_t, uint32_t*
) noexcept nogil
cdef Decoded (*decode_gaps)(const uint8_t*, size_t, unsigned, GolombCode, const Buckets*, uint16_t*) noexcept nogil


cdef void tabulate_layout(unsigned scale, unsigned shape) noexcept with gil:
    if not HAS_LAYOUT[scale][shape]:
        lay_out_buckets(SHAPE_TABLE[shape], scale, &LAYOUTS[scale][shape])
        publish(&HAS_LAYOUT[scale][shape])


cdef inline const Buckets* layout_of(unsigned scale, unsigned shape) noexcept nogil:
    if not is_published(&HAS_LAYOUT[scale][shape]):
        tabulate_layout(scale, shape)
    return &LAYOUTS[scale][shape]


cdef inline unsigned shape_bits(unsigned count) noexcept nogil:
    """The fewer the values, the less a choice is worth."""
    return min(<unsigned>SHAPE_BITS, bit_length(count))


cdef inline unsigned bin_of(uint64_t value) noexcept nogil:
    """Exact below 16, and then eight bins to a doubling. No 32-bit value is in the last."""
    cdef unsigned shift = bit_length(value | 8) - 4
    return min(<uint64_t>BINS - 1, 8 * shift + (value >> shift))


cdef void tabulate_lengths(unsigned scale) noexcept with gil:
    cdef Buckets buckets
    cdef GolombCode code
    cdef Lengths* lengths
    cdef unsigned shape, j, length, before
    if HAS_LENGTHS[scale]:
        return
    for shape in range(SHAPES):
        lay_out_buckets(SHAPE_TABLE[shape], scale, &buckets)
        code, lengths, before = golomb_code(SHAPE_TABLE[shape].m), &LENGTHS[scale][shape], 0
        for j in range(BUCKETS):
            length = j // code.m + 1 + code.width + (j % code.m >= code.cutoff) + buckets.widths[j]
            lengths.bins[j], lengths.steps[j] = bin_of(buckets.firsts[j]), length - before
            before = length
        lengths.bins[BUCKETS] = BINS - 1
    publish(&HAS_LENGTHS[scale])


cdef unsigned best_shape(const uint32_t* values, unsigned count, unsigned scale) noexcept nogil:
    cdef uint8_t at_least[BINS]  # how many values are in each bin or above
    cdef const Lengths* lengths
    cdef unsigned i, shape, top = 0, best = 0
    cdef int bits, fewest = 1 << 30
    if not is_published(&HAS_LENGTHS[scale]):
        tabulate_lengths(scale)
    memset(at_least, 0, BINS)
    for i in range(count):
        at_least[bin_of(values[i])] += 1
        top = max(top, bin_of(values[i]))
    for i in reversed(range(top)):
        at_least[i] += at_least[i + 1]
    for shape in range(1 << shape_bits(count)):
        lengths, bits, i = &LENGTHS[scale][shape], 0, 0
        while lengths.bins[i] <= top:
            bits += at_least[lengths.bins[i]] * lengths.steps[i]
            i += 1
        if bits < fewest:
            best, fewest = shape, bits
    return best


cdef int put_buckets(BitWriter* out, const uint32_t* values, unsigned count, unsigned scale) except -1 nogil:
    """Append 1 to BLOCK values. The scale is that of a span that holds them all, so every shape has their buckets."""
    cdef uint32_t numbers[BLOCK]
    cdef BitAppender appender
    cdef unsigned i, step = BUCKETS // 2, shape = best_shape(values, count, scale)
    cdef const Buckets* buckets = layout_of(scale, shape)
    for i in range(count):
        numbers[i] = 0
    while step:  # binary searches, side by side
        for i in range(count):
            numbers[i] += step * (buckets.firsts[numbers[i] + step] <= values[i])
        step //= 2
    put(out, shape, shape_bits(count))
    put_golomb(out, numbers, count, golomb_code(SHAPE_TABLE[shape].m))
    begin(out, 32 * count, &appender)
    for i in range(count):
        write(&appender, values[i] - buckets.firsts[numbers[i]], buckets.widths[numbers[i]])
    finish(out, &appender)
    return 0


cdef Decoded decode_buckets(
    const uint8_t* data, size_t nbytes, unsigned count, unsigned scale, uint32_t low, uint32_t* out
) noexcept nogil:
    """As `decode_golomb`: the ids that have these gaps and are `low` or more, modulo 2**32, and their true span."""
    cdef unsigned start = shape_bits(count), shape = data[0] & low_bits(start)
    cdef GolombCode code = golomb_code(SHAPE_TABLE[shape].m)
    if start + count * (code.width + 1) > 8 * nbytes:
        return Decoded(0, 0)
    return decode_values(data, nbytes, start, count, code, layout_of(scale, shape), low, out)


cdef Decoded decode_bucket_gaps(const uint8_t* data, size_t nbytes, unsigned scale, uint16_t* gaps) noexcept nogil:
    """BLOCK - 1 values, each plus one. It gives up wherever decoding them to ids would be as quick."""
    cdef unsigned shape = data[0] & low_bits(SHAPE_BITS)
    cdef GolombCode code = golomb_code(SHAPE_TABLE[shape].m)
    if decode_gaps == NULL or SHAPE_BITS + (BLOCK - 1) * (code.width + 1) > 8 * nbytes:
        return Decoded(0, 0)
    return decode_gaps(data, nbytes, SHAPE_BITS, code, layout_of(scale, shape), gaps)


cdef Decoded decode_portable(
    const uint8_t* data,
    size_t nbytes,
    unsigned start,
    unsigned count,
    GolombCode code,
    const Buckets* buckets,
    uint32_t low,
    uint32_t* out,
) noexcept nogil:
    cdef uint32_t sums[1 + BLOCK + SPILL]  # of the bucket numbers, each plus one
    cdef Decoded numbers = decode_golomb(data, nbytes, start, count, code, 1, sums + 1)
    cdef uint64_t at = numbers.end, span = 0
    cdef uint32_t i, number, highest = 0
    if not numbers.end or numbers.span > BUCKETS * count:
        return Decoded(0, 0)
    sums[0] = 0
    for i in range(count):
        highest = max(highest, sums[i + 1] - sums[i] - 1)
    if highest >= BUCKETS:
        return Decoded(0, 0)
    for i in range(count):
        number = sums[i + 1] - sums[i] - 1
        span += buckets.firsts[number] + (bits_at(data, at) & low_bits(buckets.widths[number])) + 1
        out[i] = low + span - 1
        at += buckets.widths[number]
        if at > 8 * nbytes:
            return Decoded(0, 0)
    return Decoded(at, span)


cdef void choose_kernels(unsigned capabilities) noexcept:
    global decode_values, decode_gaps
    decode_values = decode_portable
    decode_gaps = NULL
    if capabilities & HAS_AVX2:
        decode_values, decode_gaps = decode_buckets_avx2, bucket_gaps_avx2


register_kernels(choose_kernels)
