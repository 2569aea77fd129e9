from libc.stdint cimport int64_t, uint32_t, uint64_t

from gapindex.native.terms cimport Text, Texts
from gapindex.native.vectors cimport vector
from gapindex.postings.cursor cimport EncodedList
from gapindex.postings.details cimport DetailList
from gapindex.store.mapped_file cimport MappedFile


cdef class Extents:
    cdef MappedFile file
    cdef const int64_t[::1] starts
    cdef const uint32_t[::1] m

    cdef int values_at(self, size_t row, uint64_t df, DetailList* values) except -1


cdef class TermBlock:
    cdef readonly object terms, df
    cdef object text_owner
    cdef Texts texts
    cdef vector[uint64_t] keys
    cdef const uint32_t[::1] counts
    cdef uint64_t universe
    cdef Extents ids
    cdef public list details  # the Extents of frequencies and positions, once something has needed them

    cdef size_t rows_below(self, Text term) noexcept
    cdef Py_ssize_t find(self, Text term) noexcept
    cdef int list_at(self, size_t row, EncodedList* ids) except -1
