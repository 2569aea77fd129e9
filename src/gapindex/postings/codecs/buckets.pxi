"""The bucket code writes up to BLOCK values as Golomb-coded bucket numbers, and then offsets (docs/format.md).

The buckets' widths follow one of 64 shapes, stretched by a scale that writer and reader both know. Real gaps have a
spike at 1 and a heavy tail, which this fits and no single Golomb code does. The bucket numbers decode in vectors and
locate every offset, so no value waits for the length of the one before.
"""

from libc.stdint cimport int16_t, int32_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from gapindex.native.compiled cimport HAS_AVX2, register_kernels
from gapindex.native.words cimport bit_length, is_published, low_bits, publish
from gapindex.postings.bits cimport BLOCK, OVERRUN, BitAppender, BitWriter, begin, bits_at, finish, flush, put, write
from gapindex.postings.codecs.block_codec cimport Decoded, GolombCode


cdef enum:
    SCALES = 66


cdef inline unsigned scale_of(uint64_t span, unsigned gaps) noexcept nogil:
    """Return roughly twice the base-2 logarithm of the mean gap. The mean must be from 1 to 2**32."""
    cdef uint64_t sixteenths = span // 8 if gaps == 128 else 16 * span // gaps
    cdef unsigned top = bit_length(sixteenths) - 1
    return 2 * (top - 4) + (sixteenths >> (top - 1) & 1)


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
    BINS = 240


cdef struct Binned:
    # This describes how each shape codes the values of one histogram bin.
    uint16_t lengths[64]  # the codeword length of the bin's middle value
    uint8_t numbers[64]  # the bucket of the bin's lowest value


# Both tables are filled on first use of a scale or shape. Pages that are never touched take no memory.
cdef Buckets LAYOUTS[SCALES][64]
cdef uint8_t HAS_LAYOUT[SCALES][64]
cdef Binned BINNED[SCALES][BINS]
cdef uint8_t HAS_BINNED[SCALES]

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
    """Return the bits that name the shape. Fewer values gain less from a choice, so they get fewer shapes."""
    return min(<unsigned>SHAPE_BITS, bit_length(count))


cdef inline uint8_t bin_of(uint32_t value) noexcept nogil:
    """Return a value's histogram bin. Each value below 16 has its own, and then each doubling has eight.

    The bin is a float's exponent and its next three bits. Unlike counting zeros, that vectorises on any processor. A
    low bit is cleared first, so that rounding cannot carry into those bits.
    """
    cdef float half = <int32_t>((value & ~(value >> 12)) >> 1)
    cdef uint32_t bits
    memcpy(&bits, &half, 4)
    cdef uint32_t is_small = -<uint32_t>(value < 16)
    return value & is_small | (bits >> 20) - 8 * (127 + 1) & ~is_small


cdef inline unsigned bucket_with(const Buckets* buckets, uint64_t value, unsigned number) noexcept nogil:
    """Return the value's bucket, searching upwards from the bucket `number`."""
    while number + 1 < BUCKETS and buckets.firsts[number + 1] <= value:
        number += 1
    return number


cdef void tabulate_bins(unsigned scale) noexcept with gil:
    cdef const Buckets* buckets
    cdef GolombCode code
    cdef uint64_t lowest
    cdef unsigned shape, bin, shift, middle, number
    if HAS_BINNED[scale]:
        return
    for shape in range(SHAPES):
        buckets, code, number = layout_of(scale, shape), golomb_code(SHAPE_TABLE[shape].m), 0
        for bin in range(min(<unsigned>BINS, 4 * scale + 64)):  # No value is over 256 times the mean.
            shift = max(bin // 8, <unsigned>1) - 1
            lowest = <uint64_t>(bin - 8 * shift) << shift
            number = BINNED[scale][bin].numbers[shape] = bucket_with(buckets, lowest, number)
            middle = bucket_with(buckets, lowest + (<uint64_t>1 << shift) // 2, number)
            BINNED[scale][bin].lengths[shape] = (
                middle // code.m + 1 + code.width + (middle % code.m >= code.cutoff) + buckets.widths[middle]
            )
    publish(&HAS_BINNED[scale])


cdef struct BucketPlan:
    # This is the best shape for some values at some scale, and roughly how many bits they take in it.
    unsigned scale
    unsigned shape
    unsigned bits
    uint8_t bins[BLOCK]


cdef void plan_buckets(const uint32_t* values, unsigned count, unsigned scale, BucketPlan* plan) noexcept nogil:
    """A histogram is close enough, and prices all the shapes at once. The scale is as for `put_buckets`."""
    cdef const Binned* binned = BINNED[scale]
    cdef uint8_t* bins = plan.bins
    cdef uint8_t histogram[BINS]
    cdef uint8_t is_new[BLOCK]
    cdef uint8_t occupied[BLOCK + 1]
    cdef uint16_t bits[64]
    cdef uint16_t weight
    cdef unsigned i, shape, distinct = 0, best = <unsigned>-1
    if not is_published(&HAS_BINNED[scale]):
        tabulate_bins(scale)
    for i in range(count):
        bins[i] = bin_of(values[i])
    memset(histogram, 0, BINS)
    memset(bits, 0, sizeof(bits))
    for i in range(count):  # If joined to the next loop, these loads would wait for the addresses of its stores.
        histogram[bins[i]] += 1
        is_new[i] = histogram[bins[i]] == 1
    for i in range(count):
        occupied[distinct] = bins[i]
        distinct += is_new[i]
    occupied[distinct], i = BINS, 0
    while occupied[i] != BINS:  # With a counted loop, gcc would fuse two iterations and then not vectorise.
        weight = histogram[occupied[i]]
        for shape in range(SHAPES):
            bits[shape] += weight * binned[occupied[i]].lengths[shape]
        i += 1
    for shape in range(1 << shape_bits(count)):
        best = min(best, <unsigned>bits[shape] << SHAPE_BITS | shape)
    plan.scale, plan.shape, plan.bits = scale, best & (SHAPES - 1), best >> SHAPE_BITS


cdef int put_buckets(BitWriter* out, const uint32_t* values, unsigned count, unsigned scale) except -1 nogil:
    """Append 1 to BLOCK values. The scale must be that of a span that holds them all, so that each has a bucket."""
    cdef BucketPlan plan
    plan_buckets(values, count, scale, &plan)
    return put_planned(out, values, count, &plan)


cdef int put_planned(BitWriter* out, const uint32_t* values, unsigned count, const BucketPlan* plan) except -1 nogil:
    cdef uint32_t numbers[BLOCK]
    cdef BitAppender appender
    cdef uint64_t pair
    cdef unsigned i, number, width, scale = plan.scale, shape = plan.shape
    cdef const Buckets* buckets = layout_of(scale, shape)
    for i in range(count):
        number = BINNED[scale][plan.bins[i]].numbers[shape]
        # Most bins span two buckets at most.
        number += buckets.firsts[min(number + 1, <unsigned>BUCKETS - 1)] <= values[i]
        numbers[i] = bucket_with(buckets, values[i], min(number, <unsigned>BUCKETS - 1))
    put(out, shape, shape_bits(count))
    put_golomb_block(out, numbers, count, golomb_code(SHAPE_TABLE[shape].m))
    begin(out, 32 * count, &appender)
    for i in range(0, count - 1, 2):  # Two offsets always fit, so flushing each pair avoids an unpredictable branch.
        width = buckets.widths[numbers[i]]
        pair = values[i] - buckets.firsts[numbers[i]] | (values[i + 1] - buckets.firsts[numbers[i + 1]]) << width
        write(&appender, pair, width + buckets.widths[numbers[i + 1]])
        flush(&appender)
    if count & 1:
        write(&appender, values[count - 1] - buckets.firsts[numbers[count - 1]], buckets.widths[numbers[count - 1]])
    finish(out, &appender)
    return 0


cdef Decoded decode_buckets(
    const uint8_t* data, size_t nbytes, uint64_t at, unsigned count, unsigned scale, uint32_t low, uint32_t* out
) noexcept nogil:
    """Decode values from bit `at` into the ids that have these gaps. Ids and span are as in `decode_golomb`."""
    cdef unsigned shape = bits_at(data, at) & low_bits(shape_bits(count))
    cdef GolombCode code = golomb_code(SHAPE_TABLE[shape].m)
    at += shape_bits(count)
    if at + count * (code.width + 1) > 8 * nbytes:
        return Decoded(0, 0)
    cdef const Buckets* buckets = layout_of(scale, shape)
    cdef Decoded decoded = decode_values(data + at // 8, nbytes - at // 8, at % 8, count, code, buckets, low, out)
    return Decoded(decoded.end + at // 8 * 8 if decoded.end else 0, decoded.span)


cdef Decoded decode_bucket_gaps(const uint8_t* data, size_t nbytes, unsigned scale, uint16_t* gaps) noexcept nogil:
    """Decode BLOCK - 1 values, each plus one. Give up wherever decoding them to ids would be as quick."""
    cdef unsigned shape = data[0] & low_bits(SHAPE_BITS)
    cdef GolombCode code = golomb_code(SHAPE_TABLE[shape].m)
    if decode_gaps == NULL or SHAPE_BITS + (BLOCK - 1) * (code.width + 1) > 8 * nbytes:
        return Decoded(0, 0)
    return decode_gaps(data, nbytes, SHAPE_BITS, code, layout_of(scale, shape), gaps)


cdef Decoded decode_buckets_portable(
    const uint8_t* data,
    size_t nbytes,
    unsigned start,
    unsigned count,
    GolombCode code,
    const Buckets* buckets,
    uint32_t low,
    uint32_t* out,
) noexcept nogil:
    cdef uint32_t sums[1 + BLOCK + OVERRUN]  # the running sums of the bucket numbers, each plus one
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


cdef void choose_bucket_kernels(unsigned capabilities) noexcept:
    global decode_values, decode_gaps
    decode_values = decode_buckets_portable
    decode_gaps = NULL
    if capabilities & HAS_AVX2:
        decode_values, decode_gaps = decode_buckets_avx2, bucket_gaps_avx2


register_kernels(choose_bucket_kernels)
