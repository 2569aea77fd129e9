// This kernel turns the marks of marks.pxi into a bitmap. It sets a bit for each byte that equals the stamp.
#pragma once
#include "gapindex/native/lanes_avx2.h"

#if GAPINDEX_AVX2

AVX2 void gather_marks_avx2(const uint8_t* marks, uint8_t stamp, size_t count, uint64_t* words) {
    const __m256i stamps = _mm256_set1_epi8(stamp);
    for (size_t i = 0; i < count; i++) {
        const uint32_t low = _mm256_movemask_epi8(_mm256_cmpeq_epi8(load(marks + 64 * i), stamps));
        const uint32_t high = _mm256_movemask_epi8(_mm256_cmpeq_epi8(load(marks + 64 * i + 32), stamps));
        words[i] |= uint64_t(high) << 32 | low;
    }
}

#else
#define gather_marks_avx2 nullptr
#endif
