"""Finds the sets of one segment's ids for terms. A set points into the files, so it keeps the finder alive."""

cimport cython

from gapindex.native.compiled cimport vector
from gapindex.native.terms cimport Texts, text_of
from gapindex.native.words cimport prefetch
from gapindex.postings.compiled cimport EncodedList, TermLists
from gapindex.sets.compiled cimport compressed_set, compressed_union, empty_set, materialize
from gapindex.text.compiled cimport TermList


cdef enum:
    BLOCKS_AT_A_TIME = 128  # This bounds the memory that a wildcard over a whole dictionary takes.


@cython.final
cdef class Finder:
    def __init__(self, TermDictionary dictionary not None):
        self.dictionary = dictionary

    cpdef IdSet term(self, bytes term):
        cdef Py_ssize_t row = -1, number = self.dictionary.block_of(term)
        cdef TermBlock block = None
        cdef EncodedList ids
        cdef size_t line
        if number >= 0:
            block = self.dictionary.block(number, False)
            row = block.find(text_of(term))
        if row < 0:
            return empty_set(self.dictionary.coding.universe)
        block.list_at(row, &ids)
        # The start of the list is seldom in the processor's cache, and it is about to be read.
        for line in range(min(ids.skips.nbytes, <size_t>1024) // 64 + 1):
            prefetch(ids.skips.blocks + 64 * line)
        return compressed_set(&ids, self)

    cpdef list rows_of(self, bytes term):
        cdef Py_ssize_t number = self.dictionary.block_of(term)
        cdef Py_ssize_t row = self.dictionary.block(number, False).find(text_of(term)) if number >= 0 else -1
        return [(number, row, row + 1)] if row >= 0 else []

    cpdef list rows_between(self, bytes least, bytes beyond):
        """Only the two blocks at the ends are read."""
        cdef Py_ssize_t number, first = max(0, self.dictionary.block_of(least)), last = self.dictionary.block_of(beyond)
        cdef TermBlock block
        rows = []
        for number in range(first, last + 1):
            if first < number < last:
                rows.append((number, 0, self.dictionary.index().block_rows))
            else:
                block = self.dictionary.terms(number)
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
                block = self.dictionary.terms(number)
                terms.add(Texts(block.terms.starts + first, block.terms.data, max(first, end) - first), block)
            ranges, passed, first, end = iter(batch), 0, 0, 0
            for place in select(terms) if terms.count else ():
                while first + place - passed >= end:
                    passed += max(first, end) - first
                    number, first, end = next(ranges)
                found.append((number, first + place - passed, first + place - passed + 1))
        return found

    cpdef IdSet any_term(self, list rows):
        cdef vector[EncodedList] lists
        cdef TermBlock block
        cdef size_t number, row, first, end, universe = self.dictionary.coding.universe
        lists.reserve(sum([max(first, end) - first for _, first, end in rows]))
        for number, first, end in rows:
            block = self.dictionary.block(number, False)
            for row in range(first, end):
                lists.resize_uninitialized(lists.size() + 1)
                block.list_at(row, &lists.back())
        cdef bint outweighs_its_bitmap = 8 * lists.size() * sizeof(EncodedList) > universe and lists.size() > 1
        either = compressed_union(lists, universe, self)
        # A union that takes more memory than its bitmap is worked out now, so that many wide prefixes fit in a query.
        return materialize(either) if outweighs_its_bitmap else either

    cdef int add_terms(self, list rows, bint with_positions, Word* word) except -1:
        cdef TermLists lists
        cdef TermBlock block
        cdef size_t number, row, first, end
        for number, first, end in rows:
            block = self.dictionary.block(number, True)
            if block.frequencies is None or (with_positions and block.positions is None):
                raise block.ids.file.damaged("the manifest does not name the file of its details")
            for row in range(first, end):
                block.list_at(row, &lists.ids)
                block.frequencies.details_at(row, block.df[row], &lists.frequencies)
                if with_positions:
                    block.positions.details_at(row, block.df[row], &lists.positions)
                word.terms.push_back(lists)
                word.postings += lists.ids.count
        return 0

    def frequencies(self, bytes term not None):
        """Give the term's frequency in each document of its list, or None if the segment lacks the term."""
        for number, first, end in self.rows_of(term):
            self.term(term)  # Opening the ids checks the stored df, before it decides how much is allocated.
            return self.dictionary.block(number, True).decode_details(first, end, False)[0]
