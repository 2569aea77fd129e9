// This is the vector version of classify_portable in scanner.pxi.
#pragma once
#include <cstddef>
#include <cstdint>
#include <cstring>

#include "gapindex/native/cpu.h"

#if GAPINDEX_AVX2

// Shifts the range down to the lowest signed bytes, so that one comparison tests both ends.
AVX2 __m256i in_range(__m256i bytes, char first, char last) {
    return _mm256_cmpgt_epi8(_mm256_set1_epi8(last - first - 127),
                             _mm256_add_epi8(bytes, _mm256_set1_epi8(128 - first)));
}

AVX2 int classify_avx2(const uint8_t* text, size_t size, int fold_case, int underscore, uint8_t* out,
                       uint8_t* in_word) {
    const __m256i case_bit = _mm256_set1_epi8(fold_case ? 0x20 : 0), extra = _mm256_set1_epi8(underscore ? '_' : '0');
    __m256i seen = _mm256_setzero_si256();
    for (size_t at = 0; at < size; at += 32) {
        const __m256i bytes = _mm256_loadu_si256((const __m256i*)(text + at));
        const __m256i letters = in_range(_mm256_or_si256(bytes, _mm256_set1_epi8(0x20)), 'a', 'z');
        const __m256i others = _mm256_or_si256(in_range(bytes, '0', '9'), _mm256_cmpeq_epi8(bytes, extra));
        _mm256_storeu_si256((__m256i*)(out + at), _mm256_or_si256(bytes, _mm256_and_si256(letters, case_bit)));
        const uint32_t mask = _mm256_movemask_epi8(bytes | letters | others);
        std::memcpy(in_word + at / 8, &mask, 4);
        seen = _mm256_or_si256(seen, bytes);
    }
    return !_mm256_movemask_epi8(seen);
}

#else
#define classify_avx2 nullptr
#endif
