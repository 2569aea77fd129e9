from libc.stdint cimport int64_t, uint16_t, uint32_t, uint64_t

from gapindex.native.compiled cimport vector


cdef enum:
    LONG = 0xFFFF  # This stands for any length from here on.


cdef class LengthTable:
    cdef vector[uint16_t] short_lengths  # by local id
    cdef vector[uint32_t] long_ids
    cdef vector[int64_t] long_lengths
    cdef readonly uint64_t total

    cdef int append(self, const int64_t* lengths, size_t count) except -1 nogil
    cdef int64_t length_of(self, uint32_t id) noexcept nogil
