from libc.stdint cimport uint64_t

from gapindex.native.compiled cimport ClockCache, vector
from gapindex.text.compiled cimport EditMatcher


cdef class BlockIndex:
    cdef readonly PageReader table  # It is None in a dictionary of words.
    cdef readonly list first_terms, offsets  # Each block has a first term, and some offsets in files.
    cdef vector[uint64_t] keys  # the first terms' sort keys
    cdef readonly uint64_t block_rows


cdef class Dictionary:
    cdef ClockCache cache
    cdef dict entries
    cdef BlockIndex loaded_index

    cdef BlockIndex read_index(self)
    cdef TermBlock read_block(self, size_t number)
    cdef int expect_block(self, size_t number) except -1

    cpdef BlockIndex index(self)
    cdef Py_ssize_t block_of(self, bytes term) except -2
    cpdef TermBlock terms(self, size_t number)

    # A set of terms is passed as ranges of rows: a list of (block number, first row, end row).
    cpdef list rows_between(self, bytes least, bytes beyond)
    cdef list selected_rows(self, list rows, size_t skipped, select)
    cpdef list close_rows(self, bytes prefix, bytes beyond, EditMatcher matcher)
