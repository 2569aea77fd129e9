"""Looks terms up in one segment. A row group is read when a term first falls into it, and then kept."""

import numpy as np

cimport cython

from gapindex.native.terms cimport Text, compare, text_at, text_of
from gapindex.native.vectors cimport vector
from gapindex.postings.cursor cimport EncodedList
from gapindex.sets.phrase cimport phrase_set
from gapindex.postings.positions cimport TermLists, Word
from gapindex.sets.id_set cimport materialize, empty_set
from gapindex.sets.compressed cimport compressed_set, compressed_union
from gapindex.store.dictionary.term_block cimport Extents


@cython.final
cdef class Finder:
    def __init__(self, pages):
        self.pages, self.universe = pages, pages.universe

    cdef Py_ssize_t page_of(self, bytes term) except -2:
        """The last page that starts at or before the term, or -1."""
        if self.first_terms is None:
            first_terms = [group.first_term.encode() for group in self.pages.groups]
            loaded = [None] * len(first_terms)
            if self.first_terms is None:  # another thread may have got here first, and be reading its own
                self.first_terms, self.loaded = first_terms, loaded
        cdef Py_ssize_t middle, low = 0, high = len(self.first_terms)
        while low < high:
            middle = (low + high) // 2
            if compare(text_of(self.first_terms[middle]), text_of(term)) <= 0:
                low = middle + 1
            else:
                high = middle
        return low - 1

    cdef TermBlock page(self, Py_ssize_t number, bint with_details):
        cdef TermBlock page = self.loaded[number]
        if page is None:
            page = self.loaded[number] = self.pages.page(number)
        if with_details and not page.details:
            self.pages.add_details(number, page)
        return page

    cpdef IdSet term(self, bytes term):
        cdef Py_ssize_t row, number = self.page_of(term)
        cdef TermBlock page
        cdef EncodedList ids
        if number >= 0:
            page = self.page(number, False)
            row = page.find(text_of(term))
            if row >= 0:
                page.list_at(row, &ids)
                return compressed_set(&ids, self)
        return empty_set(self.universe)

    cdef list ranges_with(self, bytes prefix):
        cdef bytes beyond = prefix + b"\xff"  # a byte that UTF-8 never has
        cdef Py_ssize_t number
        cdef TermBlock page
        ranges = []
        for number in range(max(0, self.page_of(prefix)), self.page_of(beyond) + 1):
            page = self.page(number, False)
            ranges.append((page, page.rows_below(text_of(prefix)), page.rows_below(text_of(beyond))))
        return ranges

    cpdef IdSet prefix(self, bytes prefix):
        cdef vector[EncodedList] lists
        cdef TermBlock page
        cdef size_t row, first, end
        for page, first, end in self.ranges_with(prefix):
            lists.resize(lists.size() + end - first)
            for row in range(first, end):
                page.list_at(row, &lists[lists.size() - (end - row)])
        cdef bint outweighs_its_bitmap = 8 * lists.size() * sizeof(EncodedList) > <size_t>self.universe and lists.size() > 1
        either = compressed_union(lists, self.universe, self)
        return materialize(either) if outweighs_its_bitmap else either  # so that many wide prefixes fit in one query

    cpdef list terms_with(self, bytes prefix):
        cdef TermBlock page
        cdef Text text
        cdef size_t row, first, end
        terms = []
        for page, first, end in self.ranges_with(prefix):
            for row in range(first, end):
                text = text_at(&page.texts, row)
                terms.append(text.data[:text.size])
        return terms

    cpdef IdSet phrase(self, list words, IdSet holders):
        """Those of `holders` that have, for each (terms, offset), one of the terms in that place."""
        cdef vector[Word] found = vector[Word](len(words))
        cdef Py_ssize_t i, row, number
        cdef TermLists lists
        cdef TermBlock page
        cdef Extents frequencies, positions
        for i, (terms, offset) in enumerate(words):
            found[i].offset = offset
            for term in terms:
                if (number := self.page_of(term)) < 0:
                    continue
                page = self.page(number, True)
                if (row := page.find(text_of(term))) >= 0:
                    frequencies, positions = page.details
                    page.list_at(row, &lists.ids)
                    frequencies.values_at(row, page.counts[row], &lists.frequencies)
                    positions.values_at(row, page.counts[row], &lists.positions)
                    found[i].terms.push_back(lists)
                    found[i].postings += lists.ids.count
        return phrase_set(found, holders, self)

    def frequencies(self, bytes term not None):
        if not self.term(term).bound:
            return np.zeros(0, np.uint32)
        cdef TermBlock page = self.page(self.page_of(term), True)
        cdef Py_ssize_t row = page.find(text_of(term))
        return page.decode_details(row, row + 1, False)[0]
