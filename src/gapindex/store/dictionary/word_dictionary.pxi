"""Holds a stemmed segment's words as they were written. Each is stored as a change to the end of its stem."""

import json

import zstandard

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint64_t

from gapindex.native.compiled cimport take_bytes, take_offsets, vector
from gapindex.native.terms cimport Text, Texts, text_at, texts_of
from gapindex.store.parquet_pages.thrift cimport ByteReader, take_byte, take_text, take_varint


cdef extern from "<string.h>" nogil:
    size_t strnlen(const char* text, size_t most)

WORD_BLOCK_ROWS = 2048
cdef int64_t MOST_BLOCK_BYTES = 1024 * WORD_BLOCK_ROWS  # No word is nearly so long.


cdef int put_varint(vector[uint8_t]& out, uint64_t value) except -1 nogil:
    while value >> 7:
        out.push_back(value & 0x7F | 0x80)
        value >>= 7
    out.push_back(value)
    return 0


def encode_words(words, stems, const int64_t[::1] rows not None):
    """Give a block's bytes before compression. `words` and `stems` are as `arrays.to_text` gives them."""
    cdef Texts all_words = texts_of(words[0], words[1]), all_stems = texts_of(stems[0], stems[1])
    cdef vector[uint8_t] out
    cdef Text word, stem
    cdef size_t i, shared
    cdef int64_t step
    for i in range(min(all_words.count, all_stems.count, <size_t>rows.shape[0])):
        word, stem, shared = text_at(&all_words, i), text_at(&all_stems, i), 0
        while shared < min(word.size, stem.size) and word.data[shared] == stem.data[shared]:
            shared += 1
        step = rows[i] - (rows[i - 1] if i else 0)
        put_varint(out, 4 * <uint64_t>(-step if step < 0 else step) + 2 * (step < 0) + (shared < stem.size))
        if shared < stem.size:
            put_varint(out, stem.size - shared)
        out.append(word.data + shared, word.data + word.size)
        out.push_back(0)
    return take_bytes(out)


@cython.final
cdef class WordDictionary(Dictionary):
    def __init__(self, CheckedFile file not None, TermDictionary stems not None):
        self.file, self.stems, self.cache, self.entries = file, stems, stems.cache, {}

    cdef BlockIndex read_index(self):
        cdef int64_t end = self.file.size - 4
        footer = self.file.read(end - int.from_bytes(self.file.read(end, end + 4), "little"), end)
        try:
            index = BlockIndex(json.loads(footer), WORD_BLOCK_ROWS)
            if all([is_offset(start) and is_offset(stop) and is_offset(size) for start, stop, size in index.offsets]):
                return index
        except (AttributeError, RecursionError, TypeError, ValueError):
            pass
        raise self.file.damaged("its footer does not list its blocks")

    cdef int expect_block(self, size_t number) except -1:
        start, end, _ = self.index().offsets[number]
        self.file.expect(start, end)
        return 0

    cdef TermBlock read_block(self, size_t number):
        cdef TermBlock stems = None, block = TermBlock.__new__(TermBlock)
        cdef BlockIndex stem_index = self.stems.index()
        cdef vector[uint8_t] plain
        cdef int64_t start, end, size
        cdef uint64_t head, cut, row = 0, first_row = 0
        cdef Text stem, ending
        start, end, size = self.index().offsets[number]
        try:
            decompress(Text(self.file.checked(start, end), end - start), min(size, MOST_BLOCK_BYTES), plain)
        except zstandard.ZstdError as error:
            raise self.file.damaged(f"the block at byte {start}: {error}") from None
        cdef ByteReader reader = ByteReader(plain.begin(), plain.end(), plain.empty())
        block.strings.starts.push_back(0)
        while reader.at < reader.end and block.stem_rows.size() < WORD_BLOCK_ROWS:
            head = take_varint(&reader)
            row += -(head >> 2) if head & 2 else head >> 2
            cut = take_varint(&reader) if head & 1 else 0
            ending = take_text(&reader, strnlen(<const char*>reader.at, reader.end - reader.at))
            take_byte(&reader)
            if row >= stem_index.table.rows:
                raise self.file.damaged(f"the block at byte {start} has a word whose stem is missing")
            if stems is None or row - first_row >= stems.terms.count:
                stems, first_row = self.stems.terms(row // stem_index.block_rows), row - row % stem_index.block_rows
            stem = text_at(&stems.terms, row - first_row)
            reader.failed |= cut > stem.size
            block.strings.text.append(stem.data, stem.data + (stem.size - min(cut, stem.size)))
            block.strings.text.append(ending.data, ending.data + ending.size)
            block.strings.starts.push_back(block.strings.text.size())
            block.stem_rows.push_back(row)
        is_short = block.stem_rows.size() < WORD_BLOCK_ROWS and number + 1 < len(self.index().offsets)
        if reader.failed or reader.at < reader.end or is_short:
            raise self.file.damaged(f"the block at byte {start} does not hold its words")
        block.strings.text.reserve(1)
        block.take_strings()
        block.nbytes += 8 * block.stem_rows.capacity()
        return block

    cpdef list stem_rows(self, list rows):
        """Turn rows of words into those of their stems, one for each word."""
        cdef uint64_t stem, block_rows = self.stems.index().block_rows
        cdef size_t number, row, first, end
        cdef TermBlock block
        found = []
        for number, first, end in rows:
            block = self.terms(number)
            for row in range(first, end):
                stem = block.stem_rows[row]
                found.append((stem // block_rows, stem % block_rows, stem % block_rows + 1))
        return found

    def arrays(self, size_t number):
        """Give a block's words, as their starts and their bytes, and their stems' rows in the whole dictionary."""
        cdef TermBlock block = self.read_block(number)
        return *block.text(), take_offsets(block.stem_rows)
