from libc.stdint cimport uint32_t

from gapindex.native.compiled cimport vector


cdef enum:  # These flags say which ids a merge keeps, and can be ORed together.
    LEFT_ONLY = 1
    RIGHT_ONLY = 2
    BOTH = 4


# Merge two arrays into `out`, which must have room for both, and return the number of ids written. `out` may overlap
# `left` if it starts `right_count` ids before it, or one id before it when `keep` lacks RIGHT_ONLY.
cdef size_t merge_arrays(
    const uint32_t* left, size_t left_count, const uint32_t* right, size_t right_count, unsigned keep, uint32_t* out
) noexcept nogil

# `ids` holds ascending runs that end at `ends`. Merge them into one ascending run without repeats.
cdef int merge_runs(Ids& ids, vector[size_t]& ends) except -1 nogil
