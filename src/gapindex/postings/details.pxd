from libc.stdint cimport uint8_t, uint32_t, uint64_t

from gapindex.native.compiled cimport vector
from gapindex.postings.codecs.block_codec cimport GolombCode
from gapindex.postings.skips cimport BlockBytes, Skips


cdef struct DetailList:
    # This holds a term's frequencies or positions. Its n-th block belongs to the n-th block of the term's ids.
    Skips skips
    uint64_t postings
    GolombCode code  # If every value is 0, none is stored and m is 0.


cdef struct PositionReader:
    BlockBytes rest  # the bytes that are not yet decoded
    GolombCode code
    uint64_t total  # positions in the block
    size_t decoded
    vector[uint32_t] sums  # These are running sums of the gaps, modulo 2**32. Only their differences matter.


cdef int open_values(
    DetailList* values, const uint8_t* data, size_t nbytes, uint64_t postings, uint32_t m, unsigned maximum_bits
) except -1 nogil
cdef uint64_t sum_frequencies(const DetailList* frequencies, size_t block, uint32_t* sums) except 0 nogil
cdef int open_positions(
    PositionReader* reader, const DetailList* positions, size_t block, uint64_t total
) except -1 nogil
cdef int read_positions(PositionReader* reader, size_t first, size_t end) except -1 nogil
cdef int decode_details(
    const DetailList* frequencies, const DetailList* positions, vector[uint32_t]& counts, vector[uint32_t]& places
) except -1 nogil
