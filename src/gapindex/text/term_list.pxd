from libc.stdint cimport int64_t

from gapindex.native.compiled cimport vector
from gapindex.native.terms cimport Texts


cdef class TermList:
    cdef readonly size_t count
    cdef vector[Texts] runs
    cdef size_t skipped  # So many bytes at the start of each term, a field's prefix, are no part of it.
    cdef list owners  # These keep the runs' memory alive.
    cdef vector[int64_t] own_starts

    cdef int add(self, Texts run, owner) except -1
