from libc.stdint cimport uint8_t, uint32_t, uint64_t

from gapindex.postings.bits cimport BLOCK, SPILL
from gapindex.postings.codecs.golomb cimport Golomb
from gapindex.postings.skips cimport Skips


cdef struct EncodedList:
    Skips skips
    uint64_t count
    uint64_t universe
    Golomb code  # m is 0 for the adaptive codec


cdef struct Cursor:
    const EncodedList* source
    size_t next_block  # the one after the block in hand
    unsigned count  # of ids in the block in hand; 0 before the first seek
    uint32_t ids[BLOCK + SPILL]  # a short block is filled up with its last id


cdef struct Stretch:
    # A block with m = 1, which is a bitmap: bit i stands for id low + i.
    const uint8_t* data
    size_t nbytes
    uint64_t low
    uint64_t high


cdef int malformed() except -1 nogil
cdef int open_list(
    EncodedList* ids, const uint8_t* data, size_t nbytes, uint64_t count, uint32_t m, uint64_t universe
) except -1 nogil
cdef int decode_block(const EncodedList* ids, size_t block, uint32_t* out) except -1 nogil
cdef int decode_list(const EncodedList* ids, uint32_t* out) except -1 nogil
cdef int open_stretch(const EncodedList* ids, size_t block, Stretch* stretch) except -1 nogil
cdef void rewind(Cursor* cursor, const EncodedList* source) noexcept nogil
cdef int seek(Cursor* cursor, uint32_t target) except -1 nogil
cdef unsigned rank_in_block(const uint32_t* ids, uint32_t target) noexcept nogil
