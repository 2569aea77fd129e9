from libc.stdint cimport uint32_t, uint64_t

from gapindex.native.vectors cimport vector


ctypedef vector[uint32_t] Ids  # ascending
ctypedef vector[uint64_t] Words  # a bitmap, and one spare word that stays 0


# Judges the candidates up to the last of BLOCK ids, and returns how many those were. One is appended at `kept` if its
# being in the block is as `wanted`. That may be in place.
cdef size_t (*filter_by_block)(
    const uint32_t* block, const uint32_t* candidates, size_t count, bint wanted, uint32_t** kept
) noexcept nogil
cdef void filter_by_array(Ids& candidates, const uint32_t* ids, size_t count, bint wanted) noexcept nogil
cdef void finish_filtering(Ids& candidates, size_t done, uint32_t* kept, bint wanted) noexcept nogil
cdef void filter_by_bits(Ids& candidates, const uint64_t* words, bint wanted) noexcept nogil
cdef int merge_runs(Ids& ids, vector[size_t]& ends) except -1 nogil
