"""One segment's open dictionary, which leads from each term to its lists."""

import json

from gapindex.store import layout
from gapindex.store.dictionary.list_columns import BLOCK_ROWS_KEY, BLOCKS_KEY, FREQUENCIES, LIST_FILES

cimport cython

from gapindex.postings.block_maxima cimport MAXIMUM_BITS
from gapindex.postings.codecs.block_codec cimport GOLOMB, RESTART_ROWS
from gapindex.postings.compiled cimport codec_of

cdef tuple ALL_FILES = LIST_FILES["positions"]
FORMAT_1_BLOCK_ROWS = 8192


cdef inline bint is_offset(value) except -1:
    return type(value) is int and 0 <= value < 2**62


@cython.final
cdef class TermDictionary(Dictionary):
    def __init__(self, dict files not None, entry, ClockCache cache not None):
        """`entry` is the segment's SegmentEntry."""
        self.files, self.cache, self.entries = files, cache, {}
        self.coding = ListCoding()
        self.coding.universe, self.coding.codec = entry.documents, codec_of(entry.codec_id)
        # Before format 3, every codec wrote frequencies and positions as the default one does.
        self.coding.details = codec_of(entry.codec_id if entry.version > 2 else GOLOMB).details
        self.has_block_maxima = entry.version > 1

    cdef BlockIndex read_index(self):
        cdef PageReader table = PageReader(self.files[layout.TERMS])
        cdef BlockIndex index
        try:
            block_rows = int(table.metadata.get(BLOCK_ROWS_KEY.encode(), FORMAT_1_BLOCK_ROWS))
            index = BlockIndex(json.loads(table.metadata[BLOCKS_KEY.encode()]), block_rows)
            is_sound = block_rows and block_rows % RESTART_ROWS == 0 and block_rows >> 32 == 0
        except (AttributeError, KeyError, OverflowError, RecursionError, TypeError, ValueError):
            is_sound = False
        if not is_sound or len(index.offsets) != (table.rows + block_rows - 1) // block_rows:
            raise table.file.damaged("its footer does not list its blocks")
        index.table = table
        return index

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

    cdef int expect_block(self, size_t number) except -1:
        cdef PageReader table = self.index().table
        return table.expect_group(table.group_of(number * self.index().block_rows), 0, table.leaves.size())

    cdef TermBlock read_block(self, size_t number):
        return self.read_terms(number, number + 1)

    cdef TermBlock block(self, size_t number, bint with_details):
        cdef TermBlock block = self.terms(number)
        if block.ids is None:
            block.add_ids(<Extents?>self.extents(number, number + 1, 0), self.cache)
        if with_details and block.frequencies is None:
            self.add_details(block, number, number + 1)
        return block
