"""These inner loops filter an array of candidate ids, keeping either those in a set or those outside it."""

from libc.string cimport memmove
from libcpp.algorithm cimport lower_bound

from gapindex.native.compiled cimport HAS_AVX2, register_kernels
from gapindex.postings.bits cimport BLOCK
from gapindex.postings.compiled cimport place_in_block


cdef extern from "gapindex/sets/filtering_avx2.h" nogil:
    size_t filter_avx2(const uint32_t* block, const uint32_t* candidates, size_t count, bint wanted, uint32_t** kept)
    uint64_t find_places_avx2(const uint32_t* block, const uint32_t* candidates, size_t count, uint8_t* places)
    void filter_by_gaps_avx2(const uint16_t*, uint32_t, const uint32_t*, size_t, bint, uint32_t**)


cdef size_t filter_portable(
    const uint32_t* block, const uint32_t* candidates, size_t count, bint wanted, uint32_t** kept
) noexcept nogil:
    cdef uint32_t* out = kept[0]
    cdef uint32_t candidate
    cdef size_t i = 0
    while i < count and candidates[i] <= block[BLOCK - 1]:
        candidate = candidates[i]
        out[0] = candidate
        out += (block[place_in_block(block, candidate)] == candidate) == wanted
        i += 1
    kept[0] = out
    return i


cdef uint64_t find_places_portable(
    const uint32_t* block, const uint32_t* candidates, size_t count, uint8_t* places
) noexcept nogil:
    cdef uint64_t found = 0
    cdef size_t i
    for i in range(count):
        places[i] = place_in_block(block, candidates[i])
        found |= <uint64_t>(block[places[i]] == candidates[i]) << i
    return found


cdef void filter_by_block_bitmap(
    const Block* block, const uint8_t* bits, const uint32_t* candidates, size_t count, bint wanted, uint32_t** kept
) noexcept nogil:
    cdef uint32_t* out = kept[0]
    cdef size_t i, bit
    for i in range(count):
        bit = candidates[i] - block.low
        out[0] = candidates[i]
        out += (bits[bit >> 3] >> (bit & 7) & 1) == <int>wanted
    kept[0] = out


cdef void filter_by_array(Ids& candidates, const uint32_t* ids, size_t count, bint wanted) noexcept nogil:
    cdef uint32_t padded[BLOCK]
    cdef uint32_t* kept = candidates.data()
    cdef const uint32_t* end = ids + count
    cdef size_t i, done = 0, total = candidates.size()
    while done < total and ids < end:
        if end - ids > BLOCK and ids[BLOCK - 1] < candidates[done]:
            ids = lower_bound(ids + BLOCK, end, candidates[done])
        elif end - ids >= BLOCK:
            done += filter_by_block(ids, candidates.data() + done, total - done, wanted, &kept)
            ids += BLOCK
        else:
            for i in range(BLOCK):
                padded[i] = ids[min(i, <size_t>(end - ids - 1))]
            done += filter_by_block(padded, candidates.data() + done, total - done, wanted, &kept)
            break
    finish_filtering(candidates, done, kept, wanted)


cdef void finish_filtering(Ids& candidates, size_t done, uint32_t* kept, bint wanted) noexcept nogil:
    """Finish a filter that tested the first `done` candidates. The rest lie beyond the set's last id."""
    cdef size_t beyond = 0 if wanted else candidates.size() - done
    if beyond:
        memmove(kept, candidates.data() + done, 4 * beyond)
    candidates.truncate(kept - candidates.data() + beyond)


cdef void filter_by_bits(Ids& candidates, const uint64_t* words, uint32_t low, bint wanted) noexcept nogil:
    cdef uint32_t* ids = candidates.data()
    cdef uint32_t candidate
    cdef size_t i, kept = 0
    for i in range(candidates.size()):
        candidate = ids[i]
        ids[kept] = candidate
        kept += <bint>(words[(candidate - low) >> 6] >> (candidate & 63) & 1) == wanted
    candidates.truncate(kept)


cdef void choose_filter_kernels(unsigned capabilities) noexcept:
    global filter_by_block, filter_by_gaps, find_places
    filter_by_block, find_places = filter_portable, find_places_portable
    filter_by_gaps = NULL
    if capabilities & HAS_AVX2:
        filter_by_block, filter_by_gaps, find_places = filter_avx2, filter_by_gaps_avx2, find_places_avx2


register_kernels(choose_filter_kernels)
