// This is the vector version of split_portable in golomb.pxi, for m <= 2^28.
#pragma once
#include "gapindex/native/byte_tables.h"
#include "gapindex/native/lanes_avx2.h"
#include "gapindex/postings/codecs/golomb_code.h"

#if GAPINDEX_AVX2

// This divides by multiplying (Granlund and Montgomery, PLDI 1994). It is exact for all 32-bit values, and needs m > 1.
struct Divider {
    __m256i factor;
    __m128i shift;
};

AVX2 Divider divider_for(GolombCode code) {
    return {_mm256_set1_epi64x((uint64_t(code.cutoff) << 32) / code.m + 1), _mm_cvtsi32_si128(code.width)};
}

AVX2 __m256i divide(__m256i values, const Divider& by) {
    const __m256i even = _mm256_srli_epi64(_mm256_mul_epu32(values, by.factor), 32);
    const __m256i high = _mm256_blend_epi32(even, _mm256_mul_epu32(_mm256_srli_epi64(values, 32), by.factor), 0xAA);
    return _mm256_srl_epi32(_mm256_add_epi32(high, _mm256_srli_epi32(_mm256_sub_epi32(values, high), 1)), by.shift);
}

AVX2 unsigned signs_of(__m256i lanes) { return _mm256_movemask_ps(_mm256_castsi256_ps(lanes)); }

// If m is a power of two, dividing is a shift, and every remainder has a tail unless m is 1.
template <bool IS_RICE>
AVX2 void split_with(const uint32_t* values, unsigned count, GolombCode code, GolombRuns* runs) {
    const Divider divider = IS_RICE ? Divider{} : divider_for(code);
    const __m128i shift = _mm_cvtsi32_si128(code.width + (code.m > 1));
    const __m256i m = _mm256_set1_epi32(code.m), cutoff = _mm256_set1_epi32(code.cutoff);
    const __m256i highest_short = _mm256_set1_epi32(code.cutoff - 1), low_halves = _mm256_set1_epi64x(0xFFFFFFFF);
    const __m128i width = _mm_cvtsi32_si128(code.width);
    __m256i zeros = _mm256_setzero_si256();
    unsigned __int128 tails = 0;
    unsigned tail_count = 0;
    for (unsigned i = 0; i < count; i += 8) {
        const unsigned in_use = count - i < 8 ? count - i : 8;
        uint32_t last[8] = {};
        if (in_use < 8) std::memcpy(last, values + i, 4 * in_use);
        const __m256i lanes = load(in_use < 8 ? last : values + i);
        const __m256i quotients = IS_RICE ? _mm256_srl_epi32(lanes, shift) : divide(lanes, divider);
        store(runs->quotients + i, quotients);
        zeros = _mm256_add_epi64(zeros, _mm256_add_epi64(quotients & low_halves, _mm256_srli_epi64(quotients, 32)));
        if (IS_RICE) {
            const __m256i heads = _mm256_srli_epi32(lanes & _mm256_set1_epi32(code.m - 1), 1);
            store(runs->head_pairs + i / 2, (heads & low_halves) | _mm256_sll_epi64(_mm256_srli_epi64(heads, 32), width));
            ((uint8_t*)runs->tails)[i / 8] = signs_of(_mm256_slli_epi32(lanes, 31));
            continue;
        }

        const __m256i remainders = _mm256_sub_epi32(lanes, _mm256_mullo_epi32(quotients, m));
        const __m256i is_long = _mm256_cmpgt_epi32(remainders, highest_short);
        const __m256i raised = _mm256_add_epi32(remainders, cutoff);
        const __m256i heads = _mm256_blendv_epi8(remainders, _mm256_srli_epi32(raised, 1), is_long);
        store(runs->head_pairs + i / 2, (heads & low_halves) | _mm256_sll_epi64(_mm256_srli_epi64(heads, 32), width));

        // The tails are the lowest bits of the long remainders, packed together.
        const unsigned longs = _bzhi_u32(signs_of(is_long), in_use), long_count = _mm_popcnt_u32(longs);
        const __m256i closed = _mm256_permutevar8x32_epi32(raised, lanes_32(BYTE_TABLES.places[longs]));
        tails |= (unsigned __int128)_bzhi_u32(signs_of(_mm256_slli_epi32(closed, 31)), long_count) << tail_count;
        tail_count += long_count;
    }
    if (!IS_RICE) std::memcpy(runs->tails, &tails, sizeof tails);
    runs->tail_count = IS_RICE && code.m > 1 ? count : tail_count;
    runs->zeros = sum_of_words(zeros);
}

AVX2 void split_values_avx2(const uint32_t* values, unsigned count, GolombCode code, GolombRuns* runs) {
    runs->tails[0] = runs->tails[1] = 0;
    (code.m & (code.m - 1) ? split_with<false> : split_with<true>)(values, count, code, runs);
}

#else
#define split_values_avx2 nullptr
#endif
