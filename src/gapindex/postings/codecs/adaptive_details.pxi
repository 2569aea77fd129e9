"""The adaptive codec's runs of frequencies and positions (docs/format.md).

A run takes off its least value, and writes the rest in the bucket code. Tables, lists and generated text put a word at
regular distances, so a run may also have a lag: a value that equals the one so many places before it is written as 0.
Most frequencies are 1, so a run of them may instead list just the others, which takes less than a bit for each.
"""

from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.string cimport memset

from gapindex.native.words cimport bit_length, load_word, low_bits, store_word, trailing_zeros
from gapindex.postings.bits cimport BLOCK, OVERRUN, BitWriter, bits_at, bits_written, put
from gapindex.postings.codecs.block_codec cimport Decoded, DetailCodec, GolombCode, ValueRun, to_gaps
from gapindex.postings.skips cimport BlockBytes


cdef enum:
    SHORT_RUN = 8  # A run of fewer values could not pay for a shape, so it is in a Rice code.
    LAG_BITS = 3
    MOST_LAG = 1 << LAG_BITS
    LENGTH_BITS = 13  # The best shape never takes 64 bits for each value.


cdef struct RunHeader:
    uint64_t least
    uint64_t scale  # This is one more than the bucket code's scale, or 0 if every value is the least.
    unsigned lag
    uint64_t body  # the bit after the header
    uint64_t end  # This is the bit after the run, or 0 if the header does not say.


cdef inline unsigned header_order(const ValueRun* run) noexcept nogil:
    """A header's fields are in an exponential Golomb code. Give its order for a scale or a k."""
    return 3 if run.of_positions else 0


cdef int put_header_field(BitWriter* out, uint64_t value, unsigned order) except -1 nogil:
    cdef uint64_t shifted = value + (<uint64_t>1 << order)
    cdef unsigned width = bit_length(shifted) - 1
    put(out, <uint64_t>1 << width - order, width - order + 1)
    return put(out, shifted & low_bits(width), width)


cdef inline uint64_t take_header_field(const uint8_t* data, uint64_t* at, unsigned order) noexcept nogil:
    cdef unsigned zeros = trailing_zeros(bits_at(data, at[0]) | <uint64_t>1 << 32), width = zeros + order
    cdef uint64_t low = bits_at(data, at[0] + zeros + 1) & low_bits(width)
    at[0] += zeros + 1 + width
    return (<uint64_t>1 << width | low) - (<uint64_t>1 << order)


cdef int put_own_rice(BitWriter* out, const uint32_t* values, unsigned count, unsigned order) except -1 nogil:
    """Write the best k, and then the values in its Rice code."""
    cdef uint64_t saved
    cdef unsigned i, k = 0
    while True:  # Each further bit of k costs a bit for each value, and saves some of the quotients.
        saved = 0
        for i in range(count):
            saved += (values[i] >> k) - (values[i] >> k >> 1)
        if saved <= count:
            break
        k += 1
    put_header_field(out, k, order)
    return put_golomb_block(out, values, count, golomb_code(<uint32_t>1 << k))


cdef int put_if_sparse(BitWriter* out, const uint32_t* values, unsigned count) except -1 nogil:
    """If few values are not 0, write only those and their places. Say whether that was done, in a bit and in return."""
    cdef uint32_t[BLOCK] places, gaps, others
    cdef unsigned i, found = 0
    for i in range(count):
        places[found], others[found] = i, values[i] - 1
        found += values[i] != 0
    cdef bint is_sparse = 0 < found <= count // 3
    put(out, is_sparse, 1)
    if is_sparse:
        to_gaps(places, found, 0, gaps)
        put_header_field(out, found - 1, 1)
        put_golomb_block(out, gaps, found, code_for_places(found, count))
        put_own_rice(out, others, found, 0)
    return is_sparse


cdef inline GolombCode code_for_places(unsigned found, unsigned count) noexcept nogil:
    return golomb_code(2 * count // (3 * found))


cdef unsigned likeliest_lag(const uint32_t* values, unsigned count) noexcept nogil:
    """Give the lag at which most values repeat, or 0 if so few do that it cannot pay."""
    cdef unsigned i, lag, repeats, best = 0, most = count // 6
    for lag in range(1, MOST_LAG + 1):
        repeats = 0
        for i in range(lag, count):
            repeats += values[i] == values[i - lag]
        if repeats > most:
            best, most = lag, repeats
    return best


cdef void plan_run(const uint32_t* values, unsigned count, BucketPlan* plan) noexcept nogil:
    cdef uint64_t span = count
    cdef unsigned i
    for i in range(count):
        span += values[i]
    plan_buckets(values, count, scale_of(span, count), plan)


cdef int encode_adaptive_run(BitWriter* out, const uint32_t* values, const ValueRun* run) except -1 nogil:
    cdef uint32_t[BLOCK] plain, lagged
    cdef BucketPlan plain_plan, lagged_plan
    cdef unsigned i, count = run.count
    cdef uint32_t least = values[0], most = values[0]
    cdef uint64_t total = 0
    if count == 1 and run.is_alone:  # The block's length says how wide the value is.
        return put(out, values[0], max(bit_length(values[0]), <unsigned>1))
    if count < SHORT_RUN:
        return put_own_rice(out, values, count, header_order(run))
    if not run.of_positions and put_if_sparse(out, values, count):
        return 0
    for i in range(count):
        least, most, total = min(least, values[i]), max(most, values[i]), total + values[i]
    # Taking the least value off saves about 1.4 * least / mean bits of each value, which may not pay for storing it.
    if least < most and 1.4 * count * least < 2.0 * bit_length(least) * (total // count + 1):
        least = 0
    put_header_field(out, least, 0)
    if least == most:
        return put_header_field(out, 0, header_order(run))
    for i in range(count):
        plain[i] = values[i] - least
    plan_run(plain, count, &plain_plan)
    # Frequencies are so small that they repeat by chance, which saves nothing.
    cdef unsigned lag = likeliest_lag(values, count) if run.of_positions else 0
    if lag:
        for i in range(count):
            lagged[i] = 0 if i >= lag and plain[i] == plain[i - lag] else plain[i] + 1
        plan_run(lagged, count, &lagged_plan)
        if lagged_plan.bits + count // 4 + LAG_BITS < plain_plan.bits:  # It must save enough to be worth its time.
            return put_body(out, lagged, run, lag, &lagged_plan)
    return put_body(out, plain, run, 0, &plain_plan)


cdef int put_body(
    BitWriter* out, const uint32_t* values, const ValueRun* run, unsigned lag, const BucketPlan* plan
) except -1 nogil:
    put_header_field(out, plan.scale + 1, header_order(run))
    if run.of_positions:
        put(out, 2 * lag - 1 if lag else 0, 1 + LAG_BITS if lag else 1)
    cdef uint64_t length_at = bits_written(out)
    put(out, 0, LENGTH_BITS if run.may_be_skipped else 0)
    put_planned(out, values, run.count, plan)
    cdef uint8_t* length = &out.data[length_at // 8]
    if run.may_be_skipped:
        store_word(length, load_word(length) | bits_written(out) - length_at - LENGTH_BITS << length_at % 8)
    return 0


cdef inline RunHeader read_header(const uint8_t* data, uint64_t at, const ValueRun* run) noexcept nogil:
    """The longest header and one load fit in the SLACK after a list."""
    cdef RunHeader header = RunHeader(0, 0, 0, 0, 0)
    header.least = take_header_field(data, &at, 0)
    header.scale = take_header_field(data, &at, header_order(run))
    cdef uint64_t bits = bits_at(data, at)
    if header.scale and run.of_positions:
        header.lag = (bits & 1) * (1 + (bits >> 1 & low_bits(LAG_BITS)))
        at += 1 + LAG_BITS * (bits & 1)
    if header.scale and run.may_be_skipped:
        header.end = at + LENGTH_BITS + (bits_at(data, at) & low_bits(LENGTH_BITS))
        at += LENGTH_BITS
    header.body = at
    if not header.scale:
        header.end = at
    return header


cdef uint64_t skip_adaptive_run(BlockBytes block, uint64_t at, const ValueRun* run) noexcept nogil:
    cdef uint64_t end = read_header(block.data, at, run).end
    return end if end <= 8 * block.nbytes else 0


cdef inline Decoded decode_golomb_at(
    BlockBytes block, uint64_t at, unsigned count, GolombCode code, uint32_t low, uint32_t* out
) noexcept nogil:
    if at >= 8 * block.nbytes:
        return Decoded(0, 0)
    cdef Decoded decoded = decode_golomb(block.data + at // 8, block.nbytes - at // 8, at % 8, count, code, low, out)
    return Decoded(decoded.end + at // 8 * 8 if decoded.end else 0, decoded.span)


cdef Decoded decode_own_rice(
    BlockBytes block, uint64_t at, unsigned count, unsigned order, uint32_t low, uint32_t* out
) noexcept nogil:
    cdef uint64_t k = take_header_field(block.data, &at, order)
    return decode_golomb_at(block, at, count, golomb_code(<uint32_t>1 << k), low, out) if k < 32 else Decoded(0, 0)


cdef Decoded decode_sparse(BlockBytes block, uint64_t at, unsigned count, uint32_t low, uint32_t* out) noexcept nogil:
    cdef uint32_t[BLOCK + OVERRUN] places, sums
    cdef uint8_t[BLOCK] passed  # This counts the values up to each place that are not 0.
    cdef uint64_t found = take_header_field(block.data, &at, 1) + 1
    cdef unsigned i
    if found > count // 3:
        return Decoded(0, 0)
    cdef Decoded decoded = decode_golomb_at(block, at, found, code_for_places(found, count), 0, places)
    if not decoded.end or decoded.span > count:
        return Decoded(0, 0)
    decoded, sums[0] = decode_own_rice(block, decoded.end, found, 0, 1, &sums[1]), 0
    if not decoded.end:
        return decoded
    memset(passed, 0, BLOCK)
    for i in range(found):
        passed[places[i]] = 1
    # Multiplying eight bytes by 0x0101... adds each to all the later ones.
    cdef uint64_t running = 0
    for i in range(0, count, 8):
        running = (load_word(&passed[i]) + (running >> 56)) * 0x0101010101010101ULL
        store_word(&passed[i], running)
    for i in range(count):
        out[i] = low + i + sums[passed[i]]
    return Decoded(decoded.end, decoded.span + count)


cdef uint64_t undo_lag(uint32_t* sums, size_t count, uint32_t low, uint32_t least, size_t lag) noexcept nogil:
    """Turn the sums of lagged values into those of the true ones. Return their span, or 0 if they are malformed."""
    cdef uint32_t[MOST_LAG + BLOCK] padded  # Each step is a value plus one. Those before the first are 0.
    cdef uint32_t* steps = &padded[MOST_LAG]
    cdef uint32_t[BLOCK] masks
    cdef uint32_t lowest = 1, last = 0
    cdef uint64_t span = 0
    cdef size_t i
    memset(padded, 0, 4 * MOST_LAG)
    steps[0] = sums[0] - low
    for i in range(1, count):
        steps[i] = sums[i] - sums[i - 1] - 1
    for i in range(count):
        masks[i] = -<uint32_t>(steps[i] == 0)
        steps[i] = (steps[i] + least) & ~masks[i]
    for i in range(count):
        # With the commonest lag the step stays in a register, and does not wait for its own store.
        last = steps[i] | (last if lag == 1 else (steps - lag)[i]) & masks[i]
        steps[i], span = last, span + last
        sums[i] = low + span - 1
    for i in range(count):
        lowest = min(lowest, steps[i])
    return span if lowest else 0


cdef Decoded decode_adaptive_run(
    BlockBytes block, uint64_t at, const ValueRun* run, uint32_t low, uint32_t* out
) noexcept nogil:
    cdef uint32_t i, count = run.count
    cdef uint64_t value
    if count == 1 and run.is_alone:
        value = load_word(block.data) & low_bits(8 * min(block.nbytes, <size_t>4))
        out[0] = low + value
        return Decoded(8 * block.nbytes if block.nbytes <= 4 else 0, value + 1)
    if count < SHORT_RUN:
        return decode_own_rice(block, at, count, header_order(run), low, out)
    if not run.of_positions:
        at += 1
        if bits_at(block.data, at - 1) & 1:
            return decode_sparse(block, at, count, low, out)
    cdef RunHeader header = read_header(block.data, at, run)
    cdef uint32_t least = header.least, added = 0
    if header.body > 8 * block.nbytes or header.scale > SCALES or header.least >> 32:
        return Decoded(0, 0)
    if not header.scale:
        for i in range(count):
            out[i] = low + least + i * (least + 1)
        return Decoded(header.end, count * (header.least + 1))
    cdef Decoded decoded = decode_buckets(block.data, block.nbytes, header.body, count, header.scale - 1, low, out)
    if not decoded.end or (header.end and header.end != decoded.end):
        return Decoded(0, 0)
    if header.lag:
        decoded.span = undo_lag(out, count, low, least, header.lag)
        return decoded if decoded.span else Decoded(0, 0)
    for i in range(count if least else 0):
        added += least
        out[i] += added
    return Decoded(decoded.end, decoded.span + count * header.least)


cdef DetailCodec ADAPTIVE_DETAILS = DetailCodec(encode_adaptive_run, decode_adaptive_run, skip_adaptive_run, False)
