// These are the vector versions of the loops in filtering.pxi.
#pragma once
#include "gapindex/native/byte_tables.h"
#include "gapindex/native/lanes_avx2.h"

#if GAPINDEX_AVX2

AVX2 __m256i matches(const uint32_t* group, uint32_t candidate) {
    return _mm256_cmpeq_epi32(_mm256_set1_epi32(candidate), _mm256_loadu_si256((const __m256i*)group));
}

#if GAPINDEX_NEON
#include "gapindex/sets/filtering_neon.h"
#else

// AVX2 compares signed lanes. Flipping the top bit makes unsigned ids compare in the right order.
AVX2 __m256i as_signed(__m256i ids) { return ids ^ _mm256_set1_epi32(INT32_MIN); }

// This holds the last id of each group of eight, as a binary search tree. Node n has the children 2n and 2n + 1.
struct Pivots {
    __m256i inner, leaves;  // These are nodes 0 to 7, and 8 to 15. Node 0 is the block's last id.
};

// This uses blends, because _mm256_setr_epi32 would go through the stack and stall.
template <unsigned FIRST, unsigned... REST>
AVX2 __m256i last_ids(const uint32_t* block) {
    const __m256i last = _mm256_set1_epi32(block[8 * FIRST + 7]);
    if constexpr (sizeof...(REST) == 0)
        return last;
    else
        return _mm256_blend_epi32(last_ids<REST...>(block), last, 128 >> sizeof...(REST));
}

AVX2 Pivots pivots_of(const uint32_t* block) {
    return {as_signed(last_ids<15, 7, 3, 11, 1, 5, 9, 13>(block)),
            as_signed(last_ids<0, 2, 4, 6, 8, 10, 12, 14>(block))};
}

// Returns the index at which the only group of eight that can hold the candidate starts.
AVX2 size_t group_of(const Pivots& pivots, uint32_t candidate) {
    const __m256i lanes = as_signed(_mm256_set1_epi32(candidate));
    const __m256i passed =
        _mm256_packs_epi32(_mm256_cmpgt_epi32(lanes, pivots.inner), _mm256_cmpgt_epi32(lanes, pivots.leaves));
    return 4 * size_t(_mm_popcnt_u32(_mm256_movemask_epi8(passed)));
}

// Returns a mask of those of eight candidates that the block lacks. All eight descend the tree together.
AVX2 unsigned missing_of_8(const uint32_t* block, const Pivots& pivots, const uint32_t* candidates) {
    const __m256i lanes = as_signed(_mm256_loadu_si256((const __m256i*)candidates));
    __m256i nodes = _mm256_set1_epi32(1);
    for (unsigned depth = 0; depth < 4; depth++) {
        const __m256i pivot = _mm256_permutevar8x32_epi32(depth < 3 ? pivots.inner : pivots.leaves, nodes);
        nodes = _mm256_sub_epi32(_mm256_add_epi32(nodes, nodes), _mm256_cmpgt_epi32(lanes, pivot));
    }
    alignas(32) volatile uint32_t groups[8];  // Loading a lane from memory is cheaper than extracting it.
    *(volatile __m256i*)groups = _mm256_slli_epi32(nodes & _mm256_set1_epi32(15), 3);
    __m256i found[8];
    for (unsigned i = 0; i < 8; i++) found[i] = matches(block + groups[i], candidates[i]);
    // Once packed to bytes, a candidate's comparisons fill one lane in each half of a vector.
    const __m256i early =
        _mm256_packs_epi16(_mm256_packs_epi32(found[0], found[1]), _mm256_packs_epi32(found[2], found[3]));
    const __m256i late =
        _mm256_packs_epi16(_mm256_packs_epi32(found[4], found[5]), _mm256_packs_epi32(found[6], found[7]));
    const __m256i any = _mm256_permute2x128_si256(early, late, 0x20) | _mm256_permute2x128_si256(early, late, 0x31);
    return _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpeq_epi32(any, _mm256_setzero_si256())));
}

AVX2 size_t filter_avx2(const uint32_t* block, const uint32_t* candidates, size_t count, int wanted, uint32_t** kept) {
    const Pivots pivots = pivots_of(block);
    const uint32_t last = block[127];
    uint32_t* out = *kept;
    size_t i = 0;
    for (; i + 8 <= count && candidates[i + 7] <= last; i += 8) {
        const size_t keep = missing_of_8(block, pivots, candidates + i) ^ (wanted ? 255 : 0);
        const __m256i places = lanes_32(BYTE_TABLES.places[keep]);
        const __m256i lanes = _mm256_loadu_si256((const __m256i*)(candidates + i));
        _mm256_storeu_si256((__m256i*)out, _mm256_permutevar8x32_epi32(lanes, places));
        out += _mm_popcnt_u64(keep);
    }
    for (; i < count && candidates[i] <= last; i++) {
        *out = candidates[i];
        out += bool(_mm256_movemask_epi8(matches(block + group_of(pivots, *out), *out))) == bool(wanted);
    }
    *kept = out;
    return i;
}

#endif

AVX2 uint64_t find_places_avx2(const uint32_t* block, const uint32_t* candidates, size_t count, uint8_t* places) {
    const Pivots pivots = pivots_of(block);
    uint64_t found = 0;
    while (count--) {
        const size_t group = group_of(pivots, candidates[count]);
        const unsigned equal = _mm256_movemask_ps(_mm256_castsi256_ps(matches(block + group, candidates[count])));
        places[count] = group + _tzcnt_u64(equal);
        found = 2 * found + (equal != 0);
    }
    return found;
}

// This filters a few candidates by a block's gaps. Each is compared with all eight vectors of 16-bit running sums.
AVX2 void filter_by_gaps_avx2(const uint16_t* gaps, uint32_t low, const uint32_t* candidates, size_t count, int wanted,
                              uint32_t** kept) {
    __m256i sums[8];
    __m128i carry = _mm_setzero_si128();
    for (unsigned i = 0; i < 8; i++) sums[i] = running_sums_16(load_halves(gaps + 16 * i, gaps + 16 * i + 8), carry);
    uint32_t* out = *kept;
    for (size_t done = 0; done < count; done++) {
        const __m256i lanes = _mm256_set1_epi16(candidates[done] - low + 1);
        __m256i found = _mm256_cmpeq_epi16(lanes, sums[0]);
        for (unsigned i = 1; i < 8; i++) found |= _mm256_cmpeq_epi16(lanes, sums[i]);
        *out = candidates[done];
        out += bool(_mm256_movemask_epi8(found)) == bool(wanted);
    }
    *kept = out;
}

#else
#define filter_by_gaps_avx2 nullptr
#define filter_avx2 nullptr
#define find_places_avx2 nullptr
#endif
