"""A row group of the dictionary in memory: from a term to its checked bytes."""

import numpy as np

from gapindex.support import arrays

cimport cython
from libcpp.algorithm cimport lower_bound, upper_bound

from gapindex.native.terms cimport compare, count_below, sort_key, text_at, texts_of
from gapindex.native.vectors cimport take_ids, take_offsets
from gapindex.native.words cimport prefetch
from gapindex.postings.bits cimport SPILL
from gapindex.postings.cursor cimport decode_list, open_list
from gapindex.postings.details cimport decode_details, open_values


cdef enum:
    KEY_STRIDE = 8  # one term in so many has a key: they stay in the processor's cache where the terms would not


@cython.final
cdef class Extents:
    """Where the rows' lists lie in one file."""

    def __init__(self, MappedFile file not None, int64_t offset, m, nbytes):
        self.file = file
        self.starts = arrays.starts_of(arrays.to_numpy(nbytes), offset)
        self.m = arrays.to_numpy(m).astype(np.uint32)

    cdef int values_at(self, size_t row, uint64_t df, DetailList* values) except -1:
        cdef int64_t start = self.starts[row], end = self.starts[row + 1]
        return open_values(values, self.file.checked_list(start, end), end - start, df, self.m[row])


@cython.final
cdef class TermBlock:
    def __init__(self, terms, df, Extents ids not None, uint64_t universe):
        cdef size_t row
        self.terms, self.ids, self.universe, self.details = arrays.whole(terms), ids, universe, []
        self.counts = self.df = arrays.to_numpy(df).astype(np.uint32)
        self.text_owner = starts, text = arrays.to_text(self.terms)
        self.texts = texts_of(starts, text)
        for row in range((self.texts.count + KEY_STRIDE - 1) // KEY_STRIDE):
            self.keys.push_back(sort_key(text_at(&self.texts, row * KEY_STRIDE)))

    cdef size_t rows_below(self, Text term) noexcept:
        cdef uint64_t key = sort_key(term)
        cdef size_t low = lower_bound(self.keys.begin(), self.keys.end(), key) - self.keys.begin(), high = low
        if high < self.keys.size() and self.keys[high] == key:
            high = upper_bound(self.keys.begin() + low, self.keys.end(), key) - self.keys.begin()
        low = (low - 1) * KEY_STRIDE + 1 if low else 0
        # What list_at will need arrives while the terms are compared.
        prefetch(&self.ids.starts[0] + low)
        prefetch(&self.ids.m[0] + low)
        prefetch(&self.counts[0] + low)
        return count_below(&self.texts, term, low, min(high * KEY_STRIDE, self.texts.count))

    cdef Py_ssize_t find(self, Text term) noexcept:
        """The term's row, or -1."""
        cdef size_t row = self.rows_below(term)
        return <Py_ssize_t>row if row < self.texts.count and compare(text_at(&self.texts, row), term) == 0 else -1

    cdef int list_at(self, size_t row, EncodedList* ids) except -1:
        cdef int64_t start = self.ids.starts[row], end = self.ids.starts[row + 1]
        return open_list(
            ids, self.ids.file.checked_list(start, end), end - start, self.counts[row], self.ids.m[row], self.universe
        )

    def decode_ids(self, size_t first, size_t end):
        """The rows' ids, end to end."""
        cdef vector[EncodedList] lists = vector[EncodedList](end - first)
        cdef vector[uint32_t] ids
        cdef size_t row, total = 0
        for row in range(first, end):
            self.list_at(row, &lists[row - first])
            total += self.counts[row]
        with nogil:
            ids.resize(total + SPILL)
            total = 0
            for row in range(lists.size()):
                decode_list(&lists[row], ids.data() + total)
                total += lists[row].count
            ids.resize(total)
        return take_ids(ids)

    def decode_details(self, size_t first, size_t end, bint with_positions):
        """The rows' frequencies, where each row's positions start, and the positions. Decode their ids first."""
        cdef vector[DetailList] frequencies = vector[DetailList](end - first), positions = vector[DetailList](end - first)
        cdef vector[uint32_t] counts, places
        cdef vector[int64_t] starts = vector[int64_t](1)
        cdef size_t row
        cdef tuple details = tuple(self.details)  # owned, as checking a piece lets other threads run
        for row in range(first, end):
            (<Extents?>details[0]).values_at(row, self.counts[row], &frequencies[row - first])
            if with_positions:
                (<Extents?>details[1]).values_at(row, self.counts[row], &positions[row - first])
        with nogil:
            for row in range(end - first):
                decode_details(&frequencies[row], &positions[row] if with_positions else NULL, counts, places)
                starts.push_back(places.size())
        return (take_ids(counts), take_offsets(starts), take_ids(places)) if with_positions else (take_ids(counts),)
