"""Decodes the encodings that our Parquet files use for the values of a page."""

from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcpy, memmove
from libcpp.algorithm cimport fill_n

from gapindex.native.terms cimport Text
from gapindex.native.words cimport load_word, low_bits, store_word
from gapindex.postings.bits cimport bits_at
from gapindex.store.parquet_pages.thrift cimport fail, take_byte, take_text, take_varint, take_zigzag

cdef const uint8_t* ONES_THEN_ZEROS = b"\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff" \
    b"\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0"


cdef int read_plain(ByteReader* page, size_t count, size_t first, size_t end, vector[int64_t]& out) except -1 nogil:
    cdef Text values = take_text(page, 8 * count)
    if not page.failed and first < end:
        out.resize_uninitialized(out.size() + end - first)
        memcpy(out.end() - (end - first), values.data + 8 * first, 8 * (end - first))
    return 0


cdef inline void unpack(const uint8_t* data, size_t width, size_t count, uint32_t* out) noexcept nogil:
    """Unpack `count` fields of up to 32 bits. It may write three values more."""
    cdef uint64_t word, mask = low_bits(width)
    cdef size_t i, k
    if width > 14:
        for i in range(count):
            out[i] = bits_at(data, i * width) & mask
        return
    for i in range((count + 3) // 4):
        word = bits_at(data, 4 * i * width)
        for k in range(4):
            out[4 * i + k] = word & mask
            word >>= width


cdef int read_runs(ByteReader* page, size_t width, size_t wanted, vector[uint32_t]& out) except -1 nogil:
    """Decode levels or a dictionary's indices. A run either repeats one number or holds bit-packed ones."""
    cdef uint64_t header, count, done = 0
    cdef Text run
    out.clear()
    while done < wanted and width <= 32 and not page.failed:
        header = take_varint(page) & 0xFFFFFFFFU
        count = (header >> 1) * (8 if header & 1 else 1)
        run = take_text(page, count * width // 8 if header & 1 else (width + 7) // 8)
        count = 0 if page.failed else min(count, wanted - done)
        out.resize_uninitialized(done + count + 3)
        if header & 1:
            unpack(run.data, width, count, &out[done])
        else:
            fill_n(&out[done], count, <uint32_t>(load_word(run.data) & low_bits(width)))
        done += count
    if done < wanted:
        fail(page)
    out.truncate(done)
    return 0


cdef int has_nulls(ByteReader* page, size_t count) except -1 nogil:
    """Read the levels of a column that is not nested."""
    cdef Text text = take_text(page, <uint32_t>load_word(take_text(page, 4).data))
    cdef ByteReader runs = ByteReader(text.data, text.data + text.size, False)
    cdef vector[uint32_t] levels
    cdef uint32_t all_defined = 1
    cdef size_t i
    cdef ByteReader first_run = runs
    if take_varint(&first_run) == 2 * count and take_byte(&first_run) == 1:
        return False
    read_runs(&runs, 1, count, levels)
    if runs.failed:
        fail(page)
    for i in range(levels.size()):
        all_defined &= levels[i]
    return not all_defined


cdef int read_indices(
    ByteReader* page, vector[int64_t]& dictionary, size_t first, size_t end, vector[int64_t]& out
) except -1 nogil:
    """Decode RLE_DICTIONARY."""
    cdef vector[uint32_t] indices
    cdef size_t i, highest = 0, last = dictionary.size() - 1
    indices.reserve(end + 3)
    read_runs(page, take_byte(page), end, indices)
    if page.failed or dictionary.empty():
        fail(page)
        return 0
    out.resize_uninitialized(out.size() + end - first)
    cdef int64_t* values = out.end() - (end - first)
    cdef const int64_t* known = dictionary.data()
    cdef const uint32_t* wanted = indices.data() + first
    for i in range(end - first):
        values[i], highest = known[min(<size_t>wanted[i], last)], max(highest, <size_t>wanted[i])
    if highest > last:
        fail(page)
    return 0


cdef void unpack_wide(const uint8_t* data, size_t width, size_t count, uint64_t* out) noexcept nogil:
    """Unpack `count` fields of up to 64 bits, in two halves."""
    cdef size_t i, low = width // 2
    for i in range(count):
        out[i] = bits_at(data, i * width) & low_bits(low)
        out[i] |= (bits_at(data, i * width + low) & low_bits(width - low)) << low


ctypedef fused DeltaSum:
    uint32_t
    uint64_t


cdef void read_deltas(ByteReader* page, size_t count, DeltaSum* values) noexcept nogil:
    """Decode DELTA_BINARY_PACKED into room for `count` + 3 values.

    A block has its least delta, and miniblocks of one width each.
    """
    cdef uint64_t block_size = take_varint(page), miniblocks = take_varint(page), stored_count = take_varint(page)
    cdef DeltaSum least, value = take_zigzag(page)
    cdef Text widths, packed
    cdef size_t miniblock, i, width, done = 1
    if stored_count != count or not 0 < miniblocks <= block_size <= 1 << 16 or block_size % (8 * miniblocks):
        fail(page)
        return
    cdef size_t size = block_size // miniblocks
    values[0] = value
    while done < count and not page.failed:
        least, widths = take_zigzag(page), take_text(page, miniblocks)
        for miniblock in range(min(widths.size, (count - done + size - 1) // size)):
            width = widths.data[miniblock]
            packed = take_text(page, size * width // 8)
            if page.failed or width > 8 * sizeof(DeltaSum):
                fail(page)
                break
            if DeltaSum is uint32_t:
                unpack(packed.data, width, min(size, count - done), values + done)
            else:
                unpack_wide(packed.data, width, min(size, count - done), values + done)
            for i in range(done, min(done + size, count)):
                value += least + values[i]
                values[i] = value
            done += size


cdef inline void join(
    uint8_t* to, const uint8_t* previous, size_t prefix, const uint8_t* source, size_t suffix
) noexcept nogil:
    """Write a string that is `prefix` bytes of the previous one, and then `suffix` bytes from `source`.

    Most strings fit in two words. These are stored just as the next string will load them, so that the load does not
    stall. It may read and write PADDING bytes however short the string is. It also reads `prefix` bytes before
    `source`, where the earlier suffixes lie.
    """
    if prefix + suffix > 16:
        memcpy(to, previous, prefix)
        memcpy(to + prefix, source, suffix)
        return
    cdef uint64_t[2] words
    cdef uint64_t shared
    cdef size_t i
    for i in range(2):
        shared = load_word(ONES_THEN_ZEROS + 16 - prefix + 8 * i)
        words[i] = load_word(previous + 8 * i) & shared | load_word(source - prefix + 8 * i) & ~shared
    for i in range(2):
        store_word(to + 8 * i, words[i])


cdef int read_front_coded(ByteReader* page, size_t count, size_t first, size_t end, OwnedTexts* out) except -1 nogil:
    """Decode DELTA_BYTE_ARRAY, in which each string is a prefix of the one before it and a suffix of its own."""
    cdef vector[uint32_t] prefixes, suffixes
    cdef uint64_t size = 0, total = 0, stored = 0, unwanted = 0
    cdef size_t i
    prefixes.resize_uninitialized(count + 3)
    suffixes.resize_uninitialized(count + 3)
    read_deltas[uint32_t](page, count, prefixes.data())
    read_deltas[uint32_t](page, count, suffixes.data())
    for i in range(0 if page.failed else end):
        if prefixes[i] > size:
            fail(page)
        size = <uint64_t>prefixes[i] + suffixes[i]
        total, stored, unwanted = total + size, stored + suffixes[i], unwanted + (size if i < first else 0)
    cdef const uint8_t* source = take_text(page, stored).data
    if page.failed:
        return 0

    cdef size_t base = out.starts.back(), at = base, previous = base
    out.text.resize_uninitialized(base + total + PADDING)
    out.starts.resize_uninitialized(out.starts.size() + end - first)
    cdef uint8_t* text = out.text.data()
    cdef int64_t* ends = out.starts.end() - (end - first)
    for i in range(end):
        join(text + at, text + previous, prefixes[i], source, suffixes[i])
        previous, at, source = at, at + prefixes[i] + suffixes[i], source + suffixes[i]
        if i >= first:
            ends[i - first] = at - unwanted
    if unwanted:
        memmove(text + base, text + base + unwanted, total - unwanted)
    out.text.truncate(base + total - unwanted)
    return 0
