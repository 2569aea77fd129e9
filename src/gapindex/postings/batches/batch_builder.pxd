from libc.stdint cimport int64_t, uint8_t, uint32_t

from gapindex.native.compiled cimport vector
from gapindex.native.terms cimport Text


cdef class BatchBuilder:
    cdef bint with_frequencies, with_positions
    cdef vector[uint8_t] text
    cdef vector[int64_t] text_starts, starts, position_starts
    cdef vector[uint32_t] ids, frequencies, positions

    cdef int add_term(self, Text term) except -1 nogil
    cdef int end_list(self, Text term) except -1 nogil
    cdef object finish(self)
