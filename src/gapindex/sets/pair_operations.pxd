from libc.stdint cimport uint32_t, uint64_t

from gapindex.postings.compiled cimport EncodedList


cdef struct SortedIds:
    # Ascending ids in either form. It owns nothing.
    const EncodedList* compressed  # NULL for an array
    const uint32_t* array
    uint64_t count
    uint32_t first  # both 0 where there are none
    uint32_t last


# The i-th block of ids, in `buffer` unless they are an array. `buffer` has room for BLOCK + OVERRUN.
cdef const uint32_t* ids_of_block(SortedIds ids, size_t number, uint32_t* buffer) except NULL nogil

# The first block that has an id of `target` or more, given that there is one.
cdef size_t block_with(SortedIds ids, uint32_t target) noexcept nogil

# Appends the blocks [first, end).
cdef int append_blocks(SortedIds ids, size_t first, size_t end, Ids& out) except -1 nogil

# Puts in `out` the ids that `keep` asks for (see array_merge.pxd). Each set is the one whose ids are given before it.
cdef int combine_pair(
    SortedIds left, IdSet left_set, SortedIds right, IdSet right_set, unsigned keep, Ids& out
) except -1 nogil
