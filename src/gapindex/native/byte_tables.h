// Kernels index these tables by one byte of a bit mask.
#pragma once
#include <cstdint>

#include "gapindex/native/cpu.h"

struct ByteTables {
    alignas(8) uint8_t places[256][8];  // the indices of the set bits
    alignas(8) uint8_t ones_below[256][8];   // how many set bits lie below each bit
    uint8_t ones[256];

    constexpr ByteTables() : places(), ones_below(), ones() {
        for (unsigned byte = 0; byte < 256; byte++) {
            unsigned below = 0;
            for (unsigned place = 0; place < 8; place++) {
                ones_below[byte][place] = below;
                if (byte >> place & 1) places[byte][below++] = place;
            }
            ones[byte] = below;
        }
    }
};

static constexpr ByteTables BYTE_TABLES;

#if GAPINDEX_AVX2
AVX2 __m128i lanes_16(const uint8_t (&row)[8]) { return _mm_cvtepu8_epi16(_mm_loadl_epi64((const __m128i*)row)); }
AVX2 __m256i lanes_32(const uint8_t (&row)[8]) { return _mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i*)row)); }
#endif
