// These are the vector versions of the loops in bitmaps.pxi.
#pragma once
#include <cstddef>

#include "gapindex/native/byte_tables.h"
#include "gapindex/native/lanes_avx2.h"

#if GAPINDEX_AVX2

AVX2 uint64_t count_bits_avx2(const uint64_t* words, size_t count) {
    uint64_t total = 0;
    size_t i = 0;
#if GAPINDEX_NEON  // NEON counts bits per byte. Summing the bytes is slow, so it is done once for 16 words.
    for (; i + 16 <= count; i += 16) {
        uint8x16_t ones = {};
        for (unsigned at = 0; at < 16; at += 2) ones += vcntq_u8(uint8x16_t(load_half(words + i + at)));
        total += vaddlvq_u8(ones);
    }
#endif
#pragma GCC unroll 4
    for (; i < count; i++) total += _mm_popcnt_u64(words[i]);
    return total;
}

// A dense bitmap is listed a byte at a time, through a lookup table.
AVX2 void list_many_bits(const uint64_t* words, size_t count, uint32_t low, uint32_t* out) {
    __m256i base = _mm256_set1_epi32(low);
#pragma GCC unroll 8
    for (size_t i = 0; i < 8 * count; i++) {
        const size_t byte = ((const uint8_t*)words)[i];
        _mm256_storeu_si256((__m256i*)out, _mm256_add_epi32(base, lanes_32(BYTE_TABLES.places[byte])));
        out += ones_in_byte(byte);
        base = _mm256_add_epi32(base, _mm256_set1_epi32(8));
    }
}

// A sparse bitmap is listed four set bits at a time.
AVX2 void list_few_bits(const uint64_t* words, size_t count, uint32_t low, uint32_t* out) {
    for (size_t i = 0; i < count; i++) {
        uint64_t word = words[i];
        uint32_t* const end = out + _mm_popcnt_u64(word);
        do {
            for (unsigned step = 0; step < 4; step++, word = _blsr_u64(word)) *out++ = low + 64 * i + _tzcnt_u64(word);
        } while (word);
        out = end;
    }
}

AVX2 void list_bits_avx2(const uint64_t* words, size_t count, size_t ones, uint32_t low, uint32_t* out) {
    const size_t many = GAPINDEX_NEON ? 12 : 3;  // This is in set bits per word. NEON needs two stores for each byte.
    (ones > many * count ? list_many_bits : list_few_bits)(words, count, low, out);
}

#else
#define count_bits_avx2 nullptr
#define list_bits_avx2 nullptr
#endif
