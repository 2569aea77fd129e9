"""Holds the lengths of a segment's documents. Ranking reads them at random, so nearly all take only two bytes."""

cimport cython
from libcpp.algorithm cimport lower_bound

from gapindex.native.huge_pages cimport prefer_huge_pages


@cython.final
cdef class LengthTable:
    def __init__(self, size_t documents):
        self.short_lengths.reserve(documents)
        prefer_huge_pages(self.short_lengths.data(), 2 * documents)

    def __len__(self):
        return self.short_lengths.size()

    cdef int append(self, const int64_t* lengths, size_t count) except -1 nogil:
        cdef size_t i, first = self.short_lengths.size()
        cdef uint64_t total = 0, all_bits = 0
        self.short_lengths.resize_uninitialized(first + count)
        cdef uint16_t* out = self.short_lengths.data() + first
        for i in range(count):
            out[i], total, all_bits = lengths[i], total + lengths[i], all_bits | lengths[i]
        self.total += total
        if all_bits >> 63:
            with gil:
                raise ValueError("a document's length is negative")
        for i in range(count if all_bits >= LONG else 0):
            if <uint64_t>lengths[i] >= LONG:
                out[i] = LONG
                self.long_ids.push_back(first + i)
                self.long_lengths.push_back(lengths[i])
        return 0

    cdef int64_t length_of(self, uint32_t id) noexcept nogil:
        if self.short_lengths[id] != LONG:
            return self.short_lengths[id]
        return self.long_lengths[lower_bound(self.long_ids.begin(), self.long_ids.end(), id) - self.long_ids.begin()]

    def extend(self, const int64_t[::1] lengths not None):
        if lengths.shape[0]:
            self.append(&lengths[0], lengths.shape[0])

    def total_of(self, const uint32_t[::1] ids not None):
        cdef Py_ssize_t i
        cdef uint64_t total = 0
        for i in range(ids.shape[0]):
            if ids[i] >= self.short_lengths.size():
                raise ValueError("an id is beyond the segment's documents")
            total += self.length_of(ids[i])
        return total
