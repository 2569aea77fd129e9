from libc.stdint cimport uint32_t, uint64_t

from gapindex.postings.codecs.block_codec cimport BlockCodec


cdef BlockCodec ADAPTIVE_CODEC

cdef unsigned choose_pivot(const uint32_t* ids, unsigned count, uint64_t universe, uint32_t anchor) noexcept nogil
