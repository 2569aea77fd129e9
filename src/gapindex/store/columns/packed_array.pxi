"""An array of 64-bit integers that takes few bits and can be read at any place (docs/format.md).

Each block stores a straight line, and each item's height above that line in a fixed number of bits. So items that
stay close together are small, and so are items that rise steadily, such as a log's times.
"""

from libc.stdint cimport INT64_MAX, INT64_MIN, UINT64_MAX, int64_t, uint8_t, uint64_t
from libc.string cimport memset

from gapindex.native.compiled cimport HAS_AVX2, count_work, register_kernels, take_bytes, vector
from gapindex.native.words cimport bit_length, load_word, low_bits, store_word
from gapindex.postings.bits cimport bits_at
from gapindex.store.parquet_pages.thrift cimport ByteReader, fail, take_text


cdef extern from "gapindex/store/columns/packed_avx2.h" nogil:
    bint mark_heights_avx2(const uint8_t*, size_t, size_t, uint64_t, uint64_t, uint8_t*)

# This is the fastest kernel. If it returns False, the portable one takes over.
cdef bint (*mark_heights)(const uint8_t*, size_t, size_t, uint64_t, uint64_t, uint8_t*) noexcept nogil


cdef enum:
    PACKED_SHIFT = 10
    PACKED_ITEMS = 1 << PACKED_SHIFT  # A block has this many items.
    MARK_BYTES = PACKED_ITEMS >> 3  # A bitmap of a block takes this many bytes.
    LINE_BYTES = 17  # A block's base, rise and width take this many bytes.
    WIDEST_FIELD = 56  # One load cannot read a wider field at any bit, so a wider block takes whole words.

cdef int64_t STEEPEST = 1LL << 52  # A rise below this can be multiplied by a place in the block.


cdef struct PackedBlock:
    const uint8_t* heights
    uint64_t base
    int64_t rise  # The line rises this much over PACKED_ITEMS items.
    uint64_t mask
    size_t width


cdef struct PackedArray:
    vector[PackedBlock] blocks
    size_t count
    bint has_slopes


cdef inline uint64_t line_at(int64_t rise, size_t place) noexcept nogil:
    return rise * <int64_t>place >> PACKED_SHIFT


cdef inline uint64_t item_in(const PackedBlock* block, size_t place) noexcept nogil:
    return block.base + line_at(block.rise, place) + (bits_at(block.heights, place * block.width) & block.mask)


cdef inline uint64_t item_at(PackedArray* array, size_t i) noexcept nogil:
    return item_in(&array.blocks[i >> PACKED_SHIFT], i % PACKED_ITEMS)


cdef void items_at(PackedArray* array, const uint32_t* places, size_t count, uint64_t* out) noexcept nogil:
    """No load here waits for another, so the processor overlaps their cache misses."""
    cdef const PackedBlock* blocks = array.blocks.data()
    cdef const PackedBlock* block
    cdef size_t i
    if array.has_slopes:
        for i in range(count):
            out[i] = item_in(blocks + (places[i] >> PACKED_SHIFT), places[i] % PACKED_ITEMS)
        return
    for i in range(count):
        block = blocks + (places[i] >> PACKED_SHIFT)
        out[i] = block.base + (bits_at(block.heights, places[i] % PACKED_ITEMS * block.width) & block.mask)


cdef inline size_t items_in_block(const PackedArray* array, size_t number) noexcept nogil:
    return min(<size_t>PACKED_ITEMS, array.count - number * PACKED_ITEMS)


cdef inline uint64_t take_word(ByteReader* reader) noexcept nogil:
    return load_word(take_text(reader, 8).data)


cdef int open_packed(ByteReader* reader, PackedArray* array) except -1 nogil:
    """Eight readable bytes must follow the reader's end. A malformed array sets `reader.failed`."""
    cdef PackedBlock block
    cdef size_t number
    array.count = take_word(reader)
    cdef size_t blocks = array.count // PACKED_ITEMS + (array.count % PACKED_ITEMS > 0)
    cdef const uint8_t* line = take_text(reader, LINE_BYTES * blocks).data
    for number in range(0 if reader.failed else blocks):
        block.base, block.rise, block.width = load_word(line), load_word(line + 8), line[16]
        if (block.width > WIDEST_FIELD and block.width != 64) or not -STEEPEST < block.rise < STEEPEST:
            fail(reader)
        block.mask = low_bits(block.width) if block.width < 64 else UINT64_MAX
        block.heights = take_text(reader, (items_in_block(array, number) * block.width + 7) // 8).data
        array.blocks.push_back(block)
        array.has_slopes |= block.rise != 0
        line += LINE_BYTES
    return 0


cdef PackedBlock line_under(const uint64_t* items, size_t count, int64_t rise) noexcept nogil:
    """Give the highest line of this rise that no item is below. All sums are modulo 2**64."""
    cdef int64_t height, least = INT64_MAX, most = INT64_MIN
    cdef size_t i
    for i in range(count):
        height = items[i] - items[0] - line_at(rise, i)
        least, most = min(least, height), max(most, height)
    cdef size_t width = bit_length(<uint64_t>most - <uint64_t>least)
    return PackedBlock(NULL, items[0] + least, rise, 0, width if width <= WIDEST_FIELD else 64)


cdef PackedBlock best_line(const uint64_t* items, size_t count) noexcept nogil:
    """Try a level line, and one that runs from the first item to the last. A level one is quicker to search."""
    cdef PackedBlock sloping, level = line_under(items, count, 0)
    cdef int64_t climb = items[count - 1] - items[0]
    if count == 1 or not -STEEPEST // PACKED_ITEMS < climb < STEEPEST // PACKED_ITEMS:
        return level
    sloping = line_under(items, count, climb * PACKED_ITEMS // <int64_t>(count - 1))
    return sloping if sloping.width < level.width else level


def pack_integers(const uint64_t[::1] items not None):
    cdef size_t number, i, count, bit, total = items.shape[0], blocks = (total + PACKED_ITEMS - 1) // PACKED_ITEMS
    cdef size_t size = 8 + LINE_BYTES * blocks
    cdef vector[uint8_t] out = vector[uint8_t](size)
    cdef const uint64_t* first
    cdef uint8_t* at
    cdef PackedBlock block
    store_word(out.data(), total)
    with nogil:
        for number in range(blocks):
            first, count = &items[number * PACKED_ITEMS], min(<size_t>PACKED_ITEMS, total - number * PACKED_ITEMS)
            block, at = best_line(first, count), &out[8 + LINE_BYTES * number]
            store_word(at, block.base)
            store_word(at + 8, block.rise)
            at[16] = block.width
            out.resize(size + count * block.width // 8 + 16)
            for i in range(count):
                bit = i * block.width
                at = &out[size + bit // 8]
                store_word(at, load_word(at) | (first[i] - block.base - line_at(block.rise, i)) << bit % 8)
            size += (count * block.width + 7) // 8
            count_work(10 * count)
    out.truncate(size)
    return take_bytes(out)


cdef struct Interval:
    # These are the numbers from `first` to `first + reach`, modulo 2**64.
    uint64_t first
    uint64_t reach


cdef inline bint is_within(uint64_t item, Interval interval) noexcept nogil:
    return item - interval.first <= interval.reach


cdef inline Interval interval_of(const PackedBlock* block) noexcept nogil:
    """Give an interval that holds all the block's items."""
    if block.width == 64:
        return Interval(0, UINT64_MAX)
    return Interval(block.base + min(block.rise, 0), block.mask + max(block.rise, -block.rise))


cdef inline bint overlaps(Interval one, Interval other) noexcept nogil:
    return is_within(one.first, other) or is_within(other.first, one)


cdef inline bint encloses(Interval outer, Interval inner) noexcept nogil:
    return inner.reach <= outer.reach and inner.first - outer.first <= outer.reach - inner.reach


cdef bint mark_heights_portable(
    const uint8_t* heights, size_t width, size_t groups, uint64_t low, uint64_t high, uint8_t* bits
) noexcept nogil:
    """Set a bit for each height from `low` to `high`, in groups of eight.

    The n-th height of every group starts at the same bit of a byte. So the bounds are shifted, and not each height.
    """
    cdef uint64_t mask, first, reach
    cdef size_t lane, group, shift
    cdef const uint8_t* at
    for lane in range(8):
        at, shift = heights + lane * width // 8, lane * width % 8
        mask, first, reach = low_bits(width) << shift, low << shift, high - low << shift
        for group in range(groups):
            bits[group] |= ((load_word(at + group * width) & mask) - first <= reach) << lane
    return True


cdef void mark_items(const PackedBlock* block, size_t count, Interval wanted, uint8_t* bits) noexcept nogil:
    """Set a bit for each of the block's items that is in the interval, which the block must overlap."""
    cdef size_t i, groups = count // 8
    cdef uint64_t low, high
    if encloses(wanted, interval_of(block)):
        memset(bits, 0xFF, groups)
    elif block.rise == 0 and block.width < 64 and block.base <= UINT64_MAX - block.mask:
        low = 0 if is_within(block.base, wanted) else wanted.first - block.base
        high = min(block.mask, wanted.first + wanted.reach - block.base)
        if not mark_heights(block.heights, block.width, groups, low, high, bits):
            mark_heights_portable(block.heights, block.width, groups, low, high, bits)
    else:
        groups = 0
    for i in range(8 * groups, count):
        bits[i // 8] |= is_within(item_in(block, i), wanted) << i % 8


cdef int mark_within(PackedArray* array, size_t first, size_t end, Interval wanted, uint64_t* words) except -1 nogil:
    """Mark the items of the blocks [first, end), in a bitmap that starts with the first of them."""
    cdef size_t number
    for number in range(first, min(end, array.blocks.size())):
        if overlaps(wanted, interval_of(&array.blocks[number])):
            mark_items(
                &array.blocks[number],
                items_in_block(array, number),
                wanted,
                <uint8_t*>words + (number - first) * MARK_BYTES,
            )
            count_work(PACKED_ITEMS)
    return 0


cdef void choose_packed_kernels(unsigned capabilities) noexcept:
    global mark_heights
    mark_heights = mark_heights_portable
    if capabilities & HAS_AVX2:
        mark_heights = mark_heights_avx2


register_kernels(choose_packed_kernels)
