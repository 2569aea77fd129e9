"""A TermList holds the terms that a pattern is tested against. It reads them in place, with no object for each."""

import re

cimport cython
from libc.stdint cimport int64_t, uint8_t
from libcpp.algorithm cimport upper_bound

from gapindex.native.compiled cimport count_work, take_bytes, take_offsets, vector
from gapindex.native.terms cimport Text, Texts, text_at, text_of
from gapindex.text.wildcards cimport fits_wildcard


cdef extern from "<string.h>" nogil:
    void* memmem(const void* text, size_t size, const void* wanted, size_t wanted_size)

_SYMBOLS = re.compile(b"[*?\xfe]")


cdef inline Text term_in(const Texts* part, size_t i, size_t skipped) noexcept nogil:
    cdef Text term = text_at(part, i)
    skipped = min(skipped, term.size)
    return Text(term.data + skipped, term.size - skipped)


cdef size_t next_holder(const Texts* terms, size_t first, Text literal) noexcept nogil:
    """Give the first term from `first` on that may hold the literal. The terms lie end to end, so one search does."""
    cdef const uint8_t* start = terms.data + terms.starts[first]
    if not literal.size or first == terms.count:
        return first
    cdef void* found = memmem(start, terms.starts[terms.count] - terms.starts[first], literal.data, literal.size)
    if found == NULL:
        return terms.count
    cdef int64_t at = <const uint8_t*>found - terms.data
    if at < terms.starts[first + 1]:
        return first
    cdef const int64_t* starts = terms.starts
    return upper_bound(&starts[first], &starts[terms.count], at) - starts - 1


@cython.final
cdef class TermList:
    def __cinit__(self, list terms not None, size_t skipped=0):
        cdef bytes joined = b"".join(terms)
        self.owners, self.skipped = [], skipped
        self.own_starts.push_back(0)
        for term in terms:
            self.own_starts.push_back(self.own_starts.back() + len(<bytes?>term))
        self.add(Texts(self.own_starts.data(), text_of(joined).data, self.own_starts.size() - 1), joined)

    cdef int add(self, Texts part, owner) except -1:
        self.owners.append(owner)
        self.parts.push_back(part)
        self.count += part.count
        return 0

    def fitting(self, bytes pattern not None):
        """Return the indices of the terms that match a wildcard pattern."""
        cdef bytes literal = max(_SYMBOLS.split(pattern), key=len)
        cdef Text wildcard = text_of(pattern)
        cdef const Texts* terms
        cdef size_t part, i, passed = 0
        found = []
        for part in range(self.parts.size()):
            terms = &self.parts[part]
            i = next_holder(terms, 0, text_of(literal))
            while i < terms.count:
                if fits_wildcard(wildcard, term_in(terms, i, self.skipped)):
                    found.append(passed + i)
                i = next_holder(terms, i + 1, text_of(literal))
            passed += terms.count
            count_work(50 * terms.count)
        return found

    def packed(self):
        """Copy the terms into two arrays, their starts and their bytes, as `arrays.from_text` takes them."""
        cdef vector[int64_t] starts = vector[int64_t](1)
        cdef vector[uint8_t] text
        cdef Text term
        cdef size_t part, i
        for part in range(self.parts.size()):
            for i in range(self.parts[part].count):
                term = term_in(&self.parts[part], i, self.skipped)
                text.append(term.data, term.data + term.size)
                starts.push_back(text.size())
        return take_offsets(starts), take_bytes(text)
