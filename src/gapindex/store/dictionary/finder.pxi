"""Finds the sets of one segment's ids for terms. A set points into the files, so it keeps the finder alive."""

cimport cython

from gapindex.native.compiled cimport vector
from gapindex.native.terms cimport text_of
from gapindex.native.words cimport prefetch
from gapindex.postings.compiled cimport EncodedList, TermLists
from gapindex.sets.compiled cimport compressed_set, compressed_union, empty_set, materialize


@cython.final
cdef class Finder:
    def __init__(self, TermDictionary dictionary not None, WordDictionary words=None):
        self.dictionary, self.words = dictionary, words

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

    def expect_lists(self, list rows not None, size_t files):
        """Say that these rows' lists will be read soon, from the first so many of the files of lists."""
        cdef TermBlock block
        cdef Extents extents
        cdef size_t number, first, end
        for number, first, end in rows:
            block = self.dictionary.block(number, files > 1)
            for extents in (block.ids, block.frequencies, block.positions)[:files]:
                if extents is not None and first < end <= block.terms.count:
                    extents.file.expect(extents.starts[first], extents.starts[end])

    def frequencies(self, bytes term not None):
        """Give the term's frequency in each document of its list, or None if the segment lacks the term."""
        for number, first, end in self.rows_of(term):
            self.term(term)  # Opening the ids checks the stored df, before it decides how much is allocated.
            return self.dictionary.block(number, True).decode_details(first, end, False)[0]

    def postings_in(self, list rows not None):
        """Yield the ids and the frequencies of the rows' lists, which lie end to end in each pair of arrays."""
        cdef TermBlock block
        for number, first, end in rows:
            if first < end:
                block = self.dictionary.block(number, True)
                yield block.decode_ids(first, end)[0], block.decode_details(first, end, False)[0]


cpdef list distinct_rows(list rows):
    """Sort ranges of rows, and join those that overlap or touch."""
    cdef size_t number, first, end, last_number = 0, last_first = 0, last_end = 0
    joined = []
    for number, first, end in sorted(rows):
        if joined and number == last_number and first <= last_end:
            first, end = last_first, max(end, last_end)
            joined.pop()
        if first < end:
            joined.append((number, first, end))
            last_number, last_first, last_end = number, first, end
    return joined
