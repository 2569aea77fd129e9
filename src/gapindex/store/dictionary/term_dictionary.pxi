"""One segment's open dictionary. The footer names each block's first term, so a look-up reads one block."""

import json

from gapindex.store import layout
from gapindex.store.dictionary.list_columns import BLOCK_ROWS_KEY, BLOCKS_KEY, FREQUENCIES, LIST_FILES

cimport cython

from gapindex.native.compiled cimport look_up
from gapindex.native.terms cimport compare, sort_key, text_of
from gapindex.postings.block_maxima cimport MAXIMUM_BITS
from gapindex.postings.codecs.block_codec cimport GOLOMB, RESTART_ROWS
from gapindex.postings.compiled cimport codec_of

cdef tuple ALL_FILES = LIST_FILES["positions"]
FORMAT_1_BLOCK_ROWS = 8192


cdef inline bint is_offset(value) except -1:
    return type(value) is int and 0 <= value < 2**62


@cython.final
cdef class BlockIndex:
    def __init__(self, file):
        self.table = PageReader(file)
        try:
            blocks = json.loads(self.table.metadata[BLOCKS_KEY.encode()])
            self.block_rows = int(self.table.metadata.get(BLOCK_ROWS_KEY.encode(), FORMAT_1_BLOCK_ROWS))
            self.first_terms = [term.encode() for term, _ in blocks]
            self.offsets = [offsets for _, offsets in blocks]
            is_sound = self.block_rows and self.block_rows % RESTART_ROWS == 0 and self.block_rows >> 32 == 0
        except (AttributeError, KeyError, OverflowError, RecursionError, TypeError, ValueError):
            is_sound = False
        if not is_sound or len(blocks) != (self.table.rows + self.block_rows - 1) // self.block_rows:
            raise file.damaged("its footer does not list its blocks")
        for term in self.first_terms:
            self.keys.push_back(sort_key(text_of(term)))


@cython.final
cdef class TermDictionary:
    def __init__(self, dict files not None, entry, ClockCache cache not None):
        """`entry` is the segment's SegmentEntry."""
        self.files, self.cache, self.entries = files, cache, {}
        self.coding = ListCoding()
        self.coding.universe, self.coding.codec = entry.documents, codec_of(entry.codec_id)
        # Before format 3, every codec wrote frequencies and positions as the default one does.
        self.coding.details = codec_of(entry.codec_id if entry.version > 2 else GOLOMB).details
        self.has_block_maxima = entry.version > 1

    cpdef BlockIndex index(self):
        """Give the index of the blocks. It is read on first use, and never replaced."""
        if self.loaded_index is None:
            index = BlockIndex(self.files[layout.TERMS])
            if self.loaded_index is None:
                self.loaded_index = index
        return self.loaded_index

    cdef Extents extents(self, size_t first, size_t end, size_t place):
        """Give the extents of the blocks [first, end) in the file ALL_FILES[place], or None if there is none."""
        cdef BlockIndex index = self.index()
        columns = ALL_FILES[place]
        if (file := self.files.get(columns.name)) is None:
            return None
        offsets = index.offsets[first]
        if type(offsets) is not list or len(offsets) <= place or not is_offset(offsets[place]):
            raise index.table.file.damaged(f"its footer does not say where block {first} starts")
        cdef uint64_t end_row = min(end * index.block_rows, index.table.rows)
        cdef Extents extents = read_extents(
            index.table, first * index.block_rows, end_row, columns, file, offsets[place], self.cache
        )
        extents.codec = self.coding.details
        extents.maximum_bits = MAXIMUM_BITS if self.has_block_maxima and columns is FREQUENCIES else 0
        return extents

    cdef int add_details(self, TermBlock block, size_t first, size_t end) except -1:
        cdef Extents frequencies = self.extents(first, end, 1), positions = self.extents(first, end, 2)
        if block.frequencies is None:  # Another thread may have come first, and be using the extents that it stored.
            block.frequencies, block.positions = frequencies, positions
            self.cache.grow(block, 24 * block.terms.count)
        return 0

    cdef TermBlock read_terms(self, size_t first, size_t end):
        cdef BlockIndex index = self.index()
        cdef uint64_t end_row = min(end * index.block_rows, index.table.rows)
        return read_terms(index.table, first * index.block_rows, end_row, self.coding)

    cpdef TermBlock read_blocks(self, size_t first, size_t end, bint with_details):
        """Read the blocks [first, end) as one, without caching it. Only `end` may lie beyond the last block."""
        cdef TermBlock block = self.read_terms(first, end)
        block.add_ids(<Extents?>self.extents(first, end, 0), self.cache)
        if with_details:
            self.add_details(block, first, end)
        return block

    cdef Py_ssize_t block_of(self, bytes term) except -2:
        """Give the number of the last block that starts at or before the term, or -1."""
        cdef BlockIndex index = self.index()
        cdef uint64_t key = sort_key(text_of(term))
        cdef size_t middle, high, low = count_keys_below(index.keys, key)
        if low < index.keys.size() and index.keys[low] == key:
            high = index.keys.size()
            while low < high:
                middle = (low + high) // 2
                if compare(text_of(index.first_terms[middle]), text_of(term)) <= 0:
                    low = middle + 1
                else:
                    high = middle
        return <Py_ssize_t>low - 1

    cdef TermBlock terms(self, size_t number):
        """Give a block whose lists may not be known yet. The terms alone take half of the memory."""
        cdef TermBlock block = <TermBlock>look_up(self.entries, number)
        if block is None:
            block = <TermBlock>self.cache.put(self.entries, number, self.read_terms(number, number + 1))
        return block

    cdef TermBlock block(self, size_t number, bint with_details):
        cdef TermBlock block = self.terms(number)
        if block.ids is None:
            block.add_ids(<Extents?>self.extents(number, number + 1, 0), self.cache)
        if with_details and block.frequencies is None:
            self.add_details(block, number, number + 1)
        return block
