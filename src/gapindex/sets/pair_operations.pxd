from libc.stdint cimport uint32_t, uint64_t

from gapindex.postings.compiled cimport EncodedList


cdef struct SortedIds:
    # This is a view of ascending ids, either compressed or in an array. It owns nothing.
    const EncodedList* compressed  # NULL for an array
    const uint32_t* array
    uint64_t count
    uint32_t first  # `first` and `last` are 0 if there are no ids.
    uint32_t last


# Return the ids of one block. A compressed block is decoded into `buffer`, which needs room for BLOCK + OVERRUN ids.
cdef const uint32_t* ids_of_block(SortedIds ids, size_t number, uint32_t* buffer) except NULL nogil

# Return the first block that has an id of `target` or more. There must be one.
cdef size_t block_with(SortedIds ids, uint32_t target) noexcept nogil

# Append the ids of the blocks [first, end) to `out`.
cdef int append_blocks(SortedIds ids, size_t first, size_t end, Ids& out) except -1 nogil

# Put in `out` the ids that `keep` selects (see array_merge.pxd). Each side is given both as a view and as a set.
cdef int combine_pair(
    SortedIds left, IdSet left_set, SortedIds right, IdSet right_set, unsigned keep, Ids& out
) except -1 nogil
