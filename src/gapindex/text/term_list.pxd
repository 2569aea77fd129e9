from libc.stdint cimport int64_t

from gapindex.native.compiled cimport vector
from gapindex.native.terms cimport Texts


cdef class TermList:
    cdef readonly size_t count
    cdef vector[Texts] parts
    cdef size_t skipped  # Each term starts with a field prefix of this many bytes, which is ignored.
    cdef list owners  # These keep the parts' memory alive.
    cdef vector[int64_t] own_starts

    cdef int add(self, Texts part, owner) except -1
