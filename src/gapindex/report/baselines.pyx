"""Computes the exact sizes of lists under the codes that an index does not use. docs/sizes.md defines each."""

from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memcpy

from gapindex.native.compiled cimport count_work, take_offsets, vector
from gapindex.native.words cimport bit_length
from gapindex.postings.bits cimport BLOCK
from gapindex.postings.codecs.block_codec cimport to_gaps
from gapindex.postings.skips cimport blocks_for


cdef struct Gaps:
    uint32_t values[BLOCK]  # each gap less one
    unsigned count
    uint64_t before  # the last id of the block before, or 0 for the first block
    uint64_t last
    uint64_t span  # how many ids it could have: up to its last, or the universe for a list of one block
    unsigned low_width  # the list's parameter, for the codes that split a value into low and high bits


ctypedef uint64_t (*BlockBits)(const Gaps* block) noexcept nogil


cdef inline unsigned digits(uint32_t value, unsigned width) noexcept nogil:
    """Count the value's digits of `width` bits. The value 0 has one digit."""
    return (bit_length(value | 1) + width - 1) // width


cdef uint64_t uint32_bits(const Gaps* block) noexcept nogil:
    return 32 * block.count


cdef uint64_t varint_bits(const Gaps* block) noexcept nogil:
    cdef unsigned i, nbytes = 0
    for i in range(block.count):
        nbytes += digits(block.values[i], 7)
    return 8 * nbytes


cdef uint64_t tagged_bytes_bits(const Gaps* block) noexcept nogil:
    """Group varint and Stream VByte write the same bytes in different orders, with a length byte for four values."""
    cdef unsigned i, nbytes = (block.count + 3) // 4
    for i in range(block.count):
        nbytes += digits(block.values[i], 8)
    return 8 * nbytes


cdef uint64_t bit_packing_bits(const Gaps* block) noexcept nogil:
    if block.count < BLOCK:
        return varint_bits(block)
    cdef uint32_t i, any_bit = 0
    for i in range(BLOCK):
        any_bit |= block.values[i]
    return 8 + BLOCK * bit_length(any_bit)


cdef inline unsigned gamma_length(uint64_t value) noexcept nogil:
    return 2 * bit_length(value) - 1


cdef uint64_t gamma_bits(const Gaps* block) noexcept nogil:
    cdef unsigned i, bits = 0
    for i in range(block.count):
        bits += gamma_length(block.values[i] + <uint64_t>1)
    return bits


cdef uint64_t delta_bits(const Gaps* block) noexcept nogil:
    cdef unsigned i, length, bits = 0
    for i in range(block.count):
        length = bit_length(block.values[i] + <uint64_t>1)
        bits += gamma_length(length) + length - 1
    return bits


cdef uint64_t rice_bits(const Gaps* block) noexcept nogil:
    cdef uint64_t i, bits = block.count * (block.low_width + 1)
    for i in range(block.count):
        bits += block.values[i] >> block.low_width
    return bits


cdef uint64_t elias_fano_bits(const Gaps* block) noexcept nogil:
    """Each id takes its low bits and a one bit. Each step up in the high bits takes a zero bit."""
    return block.count * (block.low_width + 1) + (block.last >> block.low_width) - (block.before >> block.low_width)


cdef uint64_t partitioned_elias_fano_bits(const Gaps* block) noexcept nogil:
    """Take the cheaper of a bitmap and Elias-Fano with the block's own width. A run of ids costs nothing."""
    cdef unsigned low_width = bit_length(block.span // block.count) - 1
    if block.span == block.count:
        return 0
    return min(block.span, block.count * (low_width + 1) + ((block.span - 1) >> low_width))


cdef BlockBits block_bits_of(str code) except NULL:
    if code == "uint32":
        return uint32_bits
    if code == "varint":
        return varint_bits
    if code in ("group_varint", "stream_vbyte"):
        return tagged_bytes_bits
    if code == "bit_packing":
        return bit_packing_bits
    if code == "gamma":
        return gamma_bits
    if code == "delta":
        return delta_bits
    if code == "rice":
        return rice_bits
    if code == "elias_fano":
        return elias_fano_bits
    if code == "partitioned_elias_fano":
        return partitioned_elias_fano_bits
    raise ValueError(f"there is no baseline called {code!r}")


cdef inline uint64_t skip_table_bytes(uint64_t count, uint64_t block_bytes, unsigned key_bits) noexcept nogil:
    cdef uint64_t entry_bits = key_bits + bit_length(block_bytes)
    return 1 + (blocks_for(count) * entry_bits + 7) // 8 if count > BLOCK else 0


def block_sizes(
    const int64_t[::1] starts, const uint32_t[::1] ids, uint64_t universe, str code, const int64_t[::1] low_widths=None
):
    """Give each list's payload bits, total bytes and skip table bytes, if its blocks were in this code."""
    cdef BlockBits block_bits = block_bits_of(code)
    cdef vector[int64_t] payload_bits, nbytes, skip_bytes
    cdef uint64_t count, bits, list_bits, list_bytes
    cdef int64_t at
    cdef Py_ssize_t i
    cdef Gaps block
    with nogil:
        for i in range(starts.shape[0] - 1):
            at, count = starts[i], starts[i + 1] - starts[i]
            list_bits = list_bytes = block.before = 0
            block.low_width = 0 if low_widths is None else low_widths[i]
            while at < starts[i + 1]:
                block.count = min(<int64_t>BLOCK, starts[i + 1] - at)
                block.last = ids[at + block.count - 1]
                to_gaps(&ids[at], block.count, block.before + (at > starts[i]), block.values)
                block.span = block.last + 1 - block.before - (at > starts[i]) if count > BLOCK else universe
                bits = block_bits(&block)
                list_bits += bits
                list_bytes += (bits + 7) // 8
                block.before = block.last
                at += block.count
                count_work(2 * block.count)
            payload_bits.push_back(list_bits)
            skip_bytes.push_back(skip_table_bytes(count, list_bytes, bit_length(universe - 1)))
            nbytes.push_back(list_bytes + skip_bytes.back())
    return take_offsets(payload_bits), take_offsets(nbytes), take_offsets(skip_bytes)


def detail_sizes(
    const int64_t[::1] starts,
    const int64_t[::1] value_starts,
    const uint32_t[::1] values,
    unsigned key_bits,
    str code,
    const int64_t[::1] low_widths=None,
):
    """Do as `block_sizes` does, for frequencies or positions. `value_starts` says where each posting's values start."""
    cdef BlockBits block_bits = block_bits_of(code)
    cdef vector[int64_t] payload_bits, nbytes, skip_bytes
    cdef uint64_t bits, list_bits, list_bytes
    cdef int64_t posting, at, end
    cdef Py_ssize_t i
    cdef Gaps run
    with nogil:
        for i in range(starts.shape[0] - 1):
            posting, list_bits, list_bytes = starts[i], 0, 0
            run.low_width = 0 if low_widths is None else low_widths[i]
            while posting < starts[i + 1]:
                at, end = value_starts[posting], value_starts[min(posting + BLOCK, starts[i + 1])]
                while at < end:
                    run.count = min(<int64_t>BLOCK, end - at)
                    memcpy(run.values, &values[at], 4 * run.count)
                    bits = block_bits(&run)
                    list_bits, list_bytes, at = list_bits + bits, list_bytes + (bits + 7) // 8, at + run.count
                    count_work(2 * run.count)
                posting += BLOCK
            payload_bits.push_back(list_bits)
            skip_bytes.push_back(skip_table_bytes(starts[i + 1] - starts[i], list_bytes, key_bits))
            nbytes.push_back(list_bytes + skip_bytes.back())
    return take_offsets(payload_bits), take_offsets(nbytes), take_offsets(skip_bytes)


cdef uint64_t interpolative_length(const uint32_t* ids, size_t count, uint64_t low, uint64_t high) noexcept nogil:
    """Count the bits of the median in truncated binary, and then of each side. Likelier values get short codes."""
    if count == 0:
        return 0
    cdef size_t middle = count // 2
    cdef uint64_t choices = high - low - count + 1, value = ids[middle] - low - middle
    cdef uint64_t shorts = (<uint64_t>1 << bit_length(choices)) - choices
    cdef uint64_t first_short = (choices - shorts) // 2 if count > 2 else choices - shorts // 2
    cdef uint64_t turned = value - first_short if value >= first_short else value + choices - first_short
    return (
        bit_length(choices) - (turned < shorts)
        + interpolative_length(ids, middle, low, ids[middle])
        + interpolative_length(ids + middle + 1, count - middle - 1, <uint64_t>ids[middle] + 1, high)
    )


def interpolative_bits(const int64_t[::1] starts, const uint32_t[::1] ids, uint64_t universe):
    """Give each list's bits when it is coded whole, with only the universe known."""
    cdef const uint32_t* first = &ids[0] if ids.shape[0] else NULL
    cdef vector[int64_t] bits
    cdef Py_ssize_t i
    with nogil:
        for i in range(starts.shape[0] - 1):
            bits.push_back(interpolative_length(first + starts[i], starts[i + 1] - starts[i], 0, universe))
            count_work(15 * (starts[i + 1] - starts[i]))
    return take_offsets(bits)


cdef uint64_t roaring_size(const uint32_t* ids, size_t count) noexcept nogil:
    """Give the size in Roaring's portable format. A container is a run container where that is the smallest."""
    cdef uint64_t runs, plain_bytes, nbytes = 0, containers = 0
    cdef size_t first, at = 0
    cdef bint has_runs = False
    while at < count:
        first, runs, at = at, 1, at + 1
        while at < count and ids[at] >> 16 == ids[first] >> 16:
            runs += ids[at] != ids[at - 1] + 1
            at += 1
        plain_bytes = min(2 * (at - first), <size_t>8192)
        has_runs |= 2 + 4 * runs < plain_bytes
        nbytes, containers = nbytes + min(2 + 4 * runs, plain_bytes), containers + 1
    if has_runs:
        return nbytes + 4 + (containers + 7) // 8 + containers * (8 if containers >= 4 else 4)
    return nbytes + 8 + 8 * containers


def roaring_bytes(const int64_t[::1] starts, const uint32_t[::1] ids):
    cdef const uint32_t* first = &ids[0] if ids.shape[0] else NULL
    cdef vector[int64_t] nbytes
    cdef Py_ssize_t i
    with nogil:
        for i in range(starts.shape[0] - 1):
            nbytes.push_back(roaring_size(first + starts[i], starts[i + 1] - starts[i]))
            count_work(2 * (starts[i + 1] - starts[i]))
    return take_offsets(nbytes)
