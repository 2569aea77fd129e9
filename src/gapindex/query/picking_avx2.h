// This is the vector version of pick_portable in max_score.pxi.
#pragma once
#include "gapindex/native/lanes_avx2.h"

#if GAPINDEX_AVX2

// Doubles that are not negative are in the same order as their bits. Only the high halves are compared.
AVX2 uint64_t pick_avx2(const double* scores, size_t count, double least) {
    int64_t bits;
    std::memcpy(&bits, &least, 8);
    const __m256i too_low = _mm256_set1_epi32(least > 0 ? (bits >> 32) - 1 : -1);
    const __m256i in_order = _mm256_setr_epi32(0, 2, 4, 6, 1, 3, 5, 7);
    uint64_t picked = 0;
    for (size_t i = 0; i < count; i += 8) {
        const __m256i halves = _mm256_blend_epi32(_mm256_srli_epi64(load(scores + i), 32), load(scores + i + 4), 0xAA);
        const __m256i is_enough = _mm256_cmpgt_epi32(_mm256_permutevar8x32_epi32(halves, in_order), too_low);
        picked |= uint64_t(_mm256_movemask_ps(_mm256_castsi256_ps(is_enough))) << i;
    }
    return _bzhi_u64(picked, count);
}

#else
#define pick_avx2 nullptr
#endif
