from libc.stdint cimport uint32_t

from gapindex.native.compiled cimport vector


cdef enum:  # the ids that a merge keeps, to be or-ed together
    LEFT_ONLY = 1
    RIGHT_ONLY = 2
    BOTH = 4


# Returns the number of ids written. `out` has room for both arrays. It may start before `left` by `right_count` ids,
# or by one if it keeps none of the right's own.
cdef size_t merge_arrays(
    const uint32_t* left, size_t left_count, const uint32_t* right, size_t right_count, unsigned keep, uint32_t* out
) noexcept nogil

# Makes one ascending run, without repeats, of the runs that end at `ends`.
cdef int merge_runs(Ids& ids, vector[size_t]& ends) except -1 nogil
