"""Finds rows among sorted terms. The first term of each block is known, so a look-up reads only one block."""

cimport cython

from gapindex.native.compiled cimport count_work, look_up
from gapindex.native.terms cimport Text, Texts, compare, sort_key, text_at, text_of
from gapindex.text.compiled cimport TermList


cdef enum:
    BLOCKS_AT_A_TIME = 128  # This bounds the memory that a wildcard over a whole dictionary takes.


@cython.final
cdef class BlockIndex:
    def __init__(self, list blocks not None, uint64_t block_rows):
        """Each block is given as the JSON has it: its first term, and its offsets."""
        self.first_terms, self.offsets = [term.encode() for term, _ in blocks], [offsets for _, offsets in blocks]
        self.block_rows = block_rows
        for term in self.first_terms:
            self.keys.push_back(sort_key(text_of(<bytes?>term)))


cdef class Dictionary:
    """A subclass overrides `read_index`, `read_block` and `expect_block`. Every block but the last must be full."""

    cdef BlockIndex read_index(self):
        raise NotImplementedError

    cdef TermBlock read_block(self, size_t number):
        raise NotImplementedError

    cdef int expect_block(self, size_t number) except -1:
        raise NotImplementedError

    def expect(self, bytes least not None, bytes beyond not None):
        """Say that the blocks of the terms between these two will be read soon."""
        for number in range(max(0, self.block_of(least)), self.block_of(beyond) + 1):
            self.expect_block(number)

    cpdef BlockIndex index(self):
        """Give the index of the blocks. It is read on first use, and never replaced."""
        if self.loaded_index is None:
            index = self.read_index()
            if self.loaded_index is None:
                self.loaded_index = index
        return self.loaded_index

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

    cpdef TermBlock terms(self, size_t number):
        """Give a block whose lists may not be known yet. The terms alone take half of the memory."""
        cdef TermBlock block = <TermBlock>look_up(self.entries, number)
        if block is None:
            block = <TermBlock>self.cache.put(self.entries, number, self.read_block(number))
        return block

    cpdef list rows_between(self, bytes least, bytes beyond):
        """Give the rows of the terms from `least` and below `beyond`. Only the two blocks at the ends are read."""
        cdef Py_ssize_t number, first = max(0, self.block_of(least)), last = self.block_of(beyond)
        cdef TermBlock block
        rows = []
        for number in range(first, last + 1):
            if first < number < last:
                rows.append((number, 0, self.index().block_rows))
            else:
                block = self.terms(number)
                rows.append((number, block.rows_below(text_of(least)), block.rows_below(text_of(beyond))))
        return rows

    cdef list selected_rows(self, list rows, size_t skipped, select):
        """Keep the rows whose terms `select` picks from a TermList. It does not see their first `skipped` bytes."""
        cdef TermList terms
        cdef TermBlock block
        cdef size_t start, number, first, end, place, passed
        found = []
        for start in range(0, len(rows), BLOCKS_AT_A_TIME):
            terms, batch = TermList([], skipped), rows[start : start + BLOCKS_AT_A_TIME]
            for number, first, end in batch:
                block = self.terms(number)
                terms.add(Texts(block.terms.starts + first, block.terms.data, max(first, end) - first), block)
            ranges, passed, first, end = iter(batch), 0, 0, 0
            for place in select(terms) if terms.count else ():
                while first + place - passed >= end:
                    passed += max(first, end) - first
                    number, first, end = next(ranges)
                found.append((number, first + place - passed, first + place - passed + 1))
        return found

    def terms_in(self, list rows not None):
        return [self.terms(number).term_at(row) for number, first, end in rows for row in range(first, end)]

    cpdef list close_rows(self, bytes prefix, bytes beyond, EditMatcher matcher):
        """Give the rows below `beyond` whose terms match, after `prefix`. The matcher says which rows to leap over."""
        cdef Py_ssize_t number = max(0, self.block_of(prefix)), blocks = len(self.index().first_terms)
        cdef size_t row, skipped = len(prefix)
        cdef bytes wanted = prefix
        cdef TermBlock block
        cdef Text least
        found = []
        while number < blocks:
            block, least = self.terms(number), text_of(wanted)
            row = block.rows_below(least)
            while row < block.terms.count:
                if compare(text_at(&block.terms, row), text_of(beyond)) >= 0:
                    return found
                if <unsigned>matcher.edits_to(text_at(&block.terms, row), skipped) <= matcher.most:
                    found.append((number, row, row + 1))
                row, least = row + 1, Text(matcher.least.data(), matcher.least.size())
                if least.size and row < block.terms.count and compare(text_at(&block.terms, row), least) < 0:
                    row = max(row, block.rows_below(least))
            wanted = least.data[:least.size] if least.size else b""
            number = max(number + 1, self.block_of(wanted))
            count_work(10 * block.terms.count)
        return found
