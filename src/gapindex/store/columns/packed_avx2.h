// This is the vector version of mark_heights_portable in packed_array.pxi.
#pragma once
#include <cstddef>

#include "gapindex/native/lanes_avx2.h"

#if GAPINDEX_AVX2

// Returns false if the heights are wider than 31 bits. Each half of a vector takes four heights out of 16 bytes.
AVX2 int mark_heights_avx2(const uint8_t* heights, size_t width, size_t groups, uint64_t low, uint64_t high,
                           uint8_t* bits) {
    if (width > 31) return false;
    const int w = width, late = 4 * w % 8;
    const __m256i starts = _mm256_setr_epi32(0, w, 2 * w, 3 * w, late, late + w, late + 2 * w, late + 3 * w);
    const __m256i shifts = starts & _mm256_set1_epi32(7), raises = _mm256_srlv_epi32(_mm256_set1_epi32(256), shifts);
    // A height may touch five bytes. One shuffle fetches the first four of them, and another the last four.
    const __m256i each_first = _mm256_setr_epi32(0, 0x04040404, 0x08080808, 0x0C0C0C0C,
                                                 0, 0x04040404, 0x08080808, 0x0C0C0C0C);
    const __m256i places = _mm256_shuffle_epi8(_mm256_srli_epi32(starts, 3), each_first);
    const __m256i early = _mm256_add_epi8(places, _mm256_set1_epi32(0x03020100));
    const __m256i later = _mm256_add_epi8(places, _mm256_set1_epi32(0x04030201));
    const __m256i mask = _mm256_set1_epi32((1u << w) - 1);
    const __m256i least = _mm256_set1_epi32(low), most = _mm256_set1_epi32(high);
    for (size_t group = 0; group < groups; group++, heights += width) {
        const __m256i bytes = load_halves(heights, heights + width / 2);
        const __m256i found = mask & (_mm256_srlv_epi32(_mm256_shuffle_epi8(bytes, early), shifts) |
                                      _mm256_mullo_epi32(_mm256_shuffle_epi8(bytes, later), raises));
        const __m256i outside = _mm256_sub_epi32(found, least) | _mm256_sub_epi32(most, found);
        bits[group] |= ~_mm256_movemask_ps(_mm256_castsi256_ps(outside));
    }
    return true;
}

#else
#define mark_heights_avx2 nullptr
#endif
