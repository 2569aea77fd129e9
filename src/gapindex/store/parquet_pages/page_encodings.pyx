"""Parquet's PLAIN and RLE_DICTIONARY for 64-bit integers, and DELTA_BYTE_ARRAY for strings."""

from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcpy, memmove

from gapindex.native.terms cimport Text
from gapindex.native.words cimport load_word, low_bits
from gapindex.postings.bits cimport bits_at
from gapindex.store.parquet_pages.thrift cimport fail, take_byte, take_text, take_varint, take_zigzag


cdef int read_plain(ByteReader* page, size_t count, size_t first, size_t end, vector[int64_t]& out) except -1 nogil:
    cdef Text values = take_text(page, 8 * count)
    cdef size_t i
    for i in range(first, 0 if page.failed else end):
        out.push_back(load_word(values.data + 8 * i))
    return 0


cdef int read_indices(
    ByteReader* page, vector[int64_t]& dictionary, size_t first, size_t end, vector[int64_t]& out
) except -1 nogil:
    """Runs of one repeated index, and runs of bit-packed ones."""
    cdef uint64_t header, count, index, i, stride, done = 0, width = take_byte(page), known = dictionary.size()
    cdef Text run
    if width > 32:
        fail(page)
    out.resize_uninitialized(out.size() + end - first)
    cdef int64_t* values = out.end() - (end - first)
    while done < end and not page.failed:
        header = take_varint(page) & 0xFFFFFFFFU
        count, stride = (header >> 1) * (8 if header & 1 else 1), width if header & 1 else 0
        run = take_text(page, count * width // 8 if header & 1 else (width + 7) // 8)
        for i in range(max(done, first), 0 if page.failed else min(done + count, end)):
            index = bits_at(run.data, (i - done) * stride) & low_bits(width)
            if index >= known:
                fail(page)
                break
            values[i - first] = dictionary[index]
        done += count
    return 0


cdef int read_deltas(ByteReader* page, size_t count, vector[uint32_t]& out) except -1 nogil:
    """DELTA_BINARY_PACKED, modulo 2**32: blocks of a least step and some miniblocks, each of one width."""
    cdef uint64_t block_size = take_varint(page), miniblocks = take_varint(page), stored_count = take_varint(page)
    cdef uint32_t least, value = take_zigzag(page)
    cdef Text widths, packed
    cdef size_t miniblock, i, width, done = 1
    if stored_count != count or not 0 < miniblocks <= block_size <= 1 << 16 or block_size % (8 * miniblocks):
        fail(page)
        return 0
    cdef size_t size = block_size // miniblocks
    out.resize_uninitialized(count + 1)
    cdef uint32_t* values = out.data()
    values[0] = value
    while done < count and not page.failed:
        least, widths = take_zigzag(page), take_text(page, miniblocks)
        for miniblock in range(min(widths.size, (count - done + size - 1) // size)):
            width = widths.data[miniblock]
            packed = take_text(page, size * width // 8)
            if page.failed or width > 32:
                fail(page)
                break
            for i in range(min(size, count - done)):
                value += least + <uint32_t>(bits_at(packed.data, i * width) & low_bits(width))
                values[done + i] = value
            done += size
    return 0


cdef inline void copy_forwards(uint8_t* to, const uint8_t* source, size_t size) noexcept nogil:
    """Most are short, and a copy of a fixed size is no call. It may read and write PADDING bytes in any case."""
    if size <= PADDING:
        memmove(to, source, PADDING)
    else:
        memcpy(to, source, size)


cdef int read_front_coded(ByteReader* page, size_t count, size_t first, size_t end, OwnedTexts* out) except -1 nogil:
    """Each string is a prefix of the one before it, and a suffix of its own."""
    cdef vector[uint32_t] prefixes, suffixes
    cdef uint64_t size = 0, total = 0, stored = 0, unwanted = 0
    cdef size_t i
    read_deltas(page, count, prefixes)
    read_deltas(page, count, suffixes)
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
        copy_forwards(text + at, text + previous, prefixes[i])
        copy_forwards(text + at + prefixes[i], source, suffixes[i])
        previous, at, source = at, at + prefixes[i] + suffixes[i], source + suffixes[i]
        if i >= first:
            ends[i - first] = at - unwanted
    if unwanted:
        memmove(text + base, text + base + unwanted, total - unwanted)
    out.text.truncate(base + total - unwanted)
    return 0
