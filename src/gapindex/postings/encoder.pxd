cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t

from gapindex.codes.density cimport golomb_m
from gapindex.native.compiled cimport vector
from gapindex.postings.bits cimport BitWriter
from gapindex.postings.codecs.block_codec cimport BlockCodec, DetailCodec, Parameters, ValueRun


cdef class Encoded:
    cdef readonly object data, m, nbytes, payload_bits, skip_bytes


@cython.final
cdef class ListWriter:
    cdef BitWriter out
    cdef vector[int64_t] m, nbytes, payload_bits, skip_bytes
    # The next four fields belong to the list being written.
    cdef BitWriter blocks
    cdef vector[uint64_t] ends
    cdef vector[uint32_t] keys
    cdef uint64_t padding

    cdef int pad(self) except -1 nogil
    cdef int end_block(self, uint32_t key) except -1 nogil
    cdef int end_list(self, uint32_t m, unsigned key_bits) except -1 nogil
    cdef int put_ids(
        self, const uint32_t* ids, size_t count, uint64_t universe, const BlockCodec* codec, Parameters parameters
    ) except -1 nogil
    cdef int put_values(
        self, const uint32_t* values, size_t count, const DetailCodec* codec, ValueRun run
    ) except -1 nogil
    cdef Encoded finish(self)


cdef inline uint32_t m_for_density(uint64_t count, uint64_t universe) noexcept nogil:
    return golomb_m(<double>count / universe) if count else 1
