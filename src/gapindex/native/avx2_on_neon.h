// This implements on aarch64 the x86 intrinsics that the kernels use. A 256-bit vector is two NEON registers.
// tests/platforms/intrinsics.cpp compares each with the real one. A shift count must be less than the lane width.
#pragma once
#include <arm_neon.h>

#include <cstdint>
#include <cstring>

// Forced inlining lets constant arguments fold, and keeps each pair of registers out of memory.
#define INTRINSIC __attribute__((always_inline)) static inline

typedef uint64x2_t __m128i;

struct __m256i {
    __m128i low, high;
};

INTRINSIC __m256i operator&(__m256i a, __m256i b) { return {a.low & b.low, a.high & b.high}; }
INTRINSIC __m256i operator|(__m256i a, __m256i b) { return {a.low | b.low, a.high | b.high}; }
INTRINSIC __m256i operator^(__m256i a, __m256i b) { return {a.low ^ b.low, a.high ^ b.high}; }
INTRINSIC __m256i& operator&=(__m256i& a, __m256i b) { return a = a & b; }
INTRINSIC __m256i& operator|=(__m256i& a, __m256i b) { return a = a | b; }

// These work on the bits of one word.

INTRINSIC int _mm_popcnt_u32(uint32_t word) { return __builtin_popcount(word); }
INTRINSIC long long _mm_popcnt_u64(uint64_t word) { return __builtin_popcountll(word); }
INTRINSIC uint64_t _tzcnt_u64(uint64_t word) {
    uint64_t zeros;  // The builtin is undefined for 0, and testing for 0 would add a branch.
    asm("rbit %0, %1\n\tclz %0, %0" : "=r"(zeros) : "r"(word));
    return zeros;
}
INTRINSIC uint64_t _blsr_u64(uint64_t word) { return word & (word - 1); }
INTRINSIC uint32_t _bzhi_u32(uint32_t word, uint8_t count) { return count < 32 ? word & ~(~0u << count) : word; }
INTRINSIC uint64_t _bzhi_u64(uint64_t word, uint8_t count) { return count < 64 ? word & ~(~0ull << count) : word; }

// These load, store, build and convert vectors.

INTRINSIC __m128i _mm_loadu_si128(const void* at) { return __m128i(vld1q_u8((const uint8_t*)at)); }
INTRINSIC __m128i _mm_loadl_epi64(const void* at) {
    return __m128i(vcombine_u8(vld1_u8((const uint8_t*)at), vdup_n_u8(0)));
}
INTRINSIC __m256i _mm256_loadu_si256(const void* at) {
    return {_mm_loadu_si128(at), _mm_loadu_si128((const uint8_t*)at + 16)};
}
INTRINSIC void _mm_storeu_si128(void* at, __m128i a) { std::memcpy(at, &a, 16); }
INTRINSIC void _mm_storel_epi64(void* at, __m128i a) { vst1_u8((uint8_t*)at, vget_low_u8(uint8x16_t(a))); }
INTRINSIC void _mm256_storeu_si256(void* at, __m256i a) {
    _mm_storeu_si128(at, a.low);
    _mm_storeu_si128((uint8_t*)at + 16, a.high);
}

#define FILLED(name, Lane, fill)                                        \
    INTRINSIC __m128i _mm_##name(Lane a) { return __m128i(fill(a)); }   \
    INTRINSIC __m256i _mm256_##name(Lane a) { return {_mm_##name(a), _mm_##name(a)}; }
FILLED(set1_epi8, uint8_t, vdupq_n_u8)
FILLED(set1_epi16, uint16_t, vdupq_n_u16)
FILLED(set1_epi32, uint32_t, vdupq_n_u32)
FILLED(set1_epi64x, uint64_t, vdupq_n_u64)
#undef FILLED

INTRINSIC __m128i _mm_setzero_si128() { return _mm_set1_epi8(0); }
INTRINSIC __m256i _mm256_setzero_si256() { return _mm256_set1_epi8(0); }
INTRINSIC __m256i _mm256_set_m128i(__m128i high, __m128i low) { return {low, high}; }
INTRINSIC __m256i _mm256_broadcastsi128_si256(__m128i a) { return {a, a}; }
INTRINSIC __m256i _mm256_setr_epi64x(uint64_t a, uint64_t b, uint64_t c, uint64_t d) {
    return {__m128i{a, b}, __m128i{c, d}};
}
INTRINSIC __m256i _mm256_setr_epi32(uint32_t a, uint32_t b, uint32_t c, uint32_t d, uint32_t e, uint32_t f, uint32_t g,
                                    uint32_t h) {
    return {__m128i(uint32x4_t{a, b, c, d}), __m128i(uint32x4_t{e, f, g, h})};
}
INTRINSIC __m128i _mm_cvtsi32_si128(uint32_t a) { return __m128i{a, 0}; }
INTRINSIC int _mm_cvtsi128_si32(__m128i a) { return int32x4_t(a)[0]; }
INTRINSIC long long _mm_cvtsi128_si64(__m128i a) { return a[0]; }
INTRINSIC __m128i _mm256_castsi256_si128(__m256i a) { return a.low; }
INTRINSIC __m256i _mm256_castsi256_ps(__m256i a) { return a; }
INTRINSIC __m128i _mm256_extracti128_si256(__m256i a, int half) { return half ? a.high : a.low; }
INTRINSIC int _mm256_extract_epi8(__m256i a, int lane) { return uint8x16_t(lane < 16 ? a.low : a.high)[lane % 16]; }

INTRINSIC __m128i _mm_cvtepu8_epi16(__m128i a) { return __m128i(vmovl_u8(vget_low_u8(uint8x16_t(a)))); }
INTRINSIC __m256i _mm256_cvtepu16_epi32(__m128i a) {
    return {__m128i(vmovl_u16(vget_low_u16(uint16x8_t(a)))), __m128i(vmovl_high_u16(uint16x8_t(a)))};
}
INTRINSIC __m256i _mm256_cvtepu8_epi32(__m128i a) { return _mm256_cvtepu16_epi32(_mm_cvtepu8_epi16(a)); }

// NEON has no movemask. Instead, each negative lane takes the value of its bit in the mask, and the lanes are summed.
INTRINSIC int _mm256_movemask_epi8(__m256i a) {
    const uint8x16_t bits = uint8x16_t(vdupq_n_u64(0x8040201008040201));
    uint8x16_t sums = vpaddq_u8(uint8x16_t(int8x16_t(a.low) < 0) & bits, uint8x16_t(int8x16_t(a.high) < 0) & bits);
    sums = vpaddq_u8(sums, sums);
    return int32x4_t(vpaddq_u8(sums, sums))[0];
}
INTRINSIC int _mm256_movemask_ps(__m256i a) {
    const int16x8_t tops = vuzp2q_s16(int16x8_t(a.low), int16x8_t(a.high));
    return vaddvq_u16(uint16x8_t(tops < 0) & uint16x8_t{1, 2, 4, 8, 16, 32, 64, 128});
}

// These operations treat each 128-bit half separately. `result` is an expression in `a` and `b`, of type `Lanes`.

#define BY_HALVES(name, Lanes, result)                                  \
    INTRINSIC __m128i _mm_##name(__m128i left, __m128i right) {         \
        const Lanes a = Lanes(left), b = Lanes(right);                  \
        return __m128i(result);                                         \
    }                                                                   \
    INTRINSIC __m256i _mm256_##name(__m256i a, __m256i b) {             \
        return {_mm_##name(a.low, b.low), _mm_##name(a.high, b.high)};  \
    }
BY_HALVES(add_epi8, uint8x16_t, a + b)
BY_HALVES(add_epi16, uint16x8_t, a + b)
BY_HALVES(add_epi32, uint32x4_t, a + b)
BY_HALVES(add_epi64, uint64x2_t, a + b)
BY_HALVES(sub_epi8, uint8x16_t, a - b)
BY_HALVES(sub_epi16, uint16x8_t, a - b)
BY_HALVES(sub_epi32, uint32x4_t, a - b)
BY_HALVES(subs_epu8, uint8x16_t, vqsubq_u8(a, b))
BY_HALVES(min_epu8, uint8x16_t, vminq_u8(a, b))
BY_HALVES(max_epu8, uint8x16_t, vmaxq_u8(a, b))
BY_HALVES(cmpeq_epi8, int8x16_t, a == b)
BY_HALVES(cmpeq_epi16, int16x8_t, a == b)
BY_HALVES(cmpeq_epi32, int32x4_t, a == b)
BY_HALVES(cmpgt_epi8, int8x16_t, a > b)
BY_HALVES(cmpgt_epi16, int16x8_t, a > b)
BY_HALVES(cmpgt_epi32, int32x4_t, a > b)
BY_HALVES(mullo_epi16, uint16x8_t, a * b)
BY_HALVES(mullo_epi32, uint32x4_t, a * b)
BY_HALVES(mul_epu32, uint64x2_t, vmull_u32(vmovn_u64(a), vmovn_u64(b)))
BY_HALVES(mulhi_epu16, uint16x8_t,
          vuzp2q_u16(uint16x8_t(vmull_u16(vget_low_u16(a), vget_low_u16(b))), uint16x8_t(vmull_high_u16(a, b))))
BY_HALVES(madd_epi16, int16x8_t, vpaddq_s32(vmull_s16(vget_low_s16(a), vget_low_s16(b)), vmull_high_s16(a, b)))
BY_HALVES(maddubs_epi16, uint16x8_t,
          vqaddq_s16(int16x8_t(a & 255) * (int16x8_t(b << 8) >> 8), int16x8_t(a >> 8) * (int16x8_t(b) >> 8)))
BY_HALVES(sad_epu8, uint8x16_t, vpaddlq_u32(vpaddlq_u16(vpaddlq_u8(vabdq_u8(a, b)))))
BY_HALVES(srlv_epi32, uint32x4_t, vshlq_u32(a, -int32x4_t(b)))
BY_HALVES(shuffle_epi8, uint8x16_t, vqtbl1q_u8(a, b & 0x8F))
BY_HALVES(unpacklo_epi8, uint8x16_t, vzip1q_u8(a, b))
BY_HALVES(unpackhi_epi8, uint8x16_t, vzip2q_u8(a, b))
BY_HALVES(unpacklo_epi16, uint16x8_t, vzip1q_u16(a, b))
BY_HALVES(unpackhi_epi16, uint16x8_t, vzip2q_u16(a, b))
BY_HALVES(unpackhi_epi64, uint64x2_t, vzip2q_u64(a, b))
BY_HALVES(packs_epi16, int16x8_t, vqmovn_high_s16(vqmovn_s16(a), b))
BY_HALVES(packs_epi32, int32x4_t, vqmovn_high_s32(vqmovn_s32(a), b))
BY_HALVES(packus_epi16, int16x8_t, vqmovun_high_s16(vqmovun_s16(a), b))
#undef BY_HALVES

// These also treat each half separately, but their second argument is a number `n`.

static constexpr uint8x16_t BYTE_PLACES = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

#define BY_HALVES_WITH_NUMBER(name, Lanes, result)                      \
    INTRINSIC __m128i _mm_##name(__m128i lanes, uint8_t n) {            \
        const Lanes a = Lanes(lanes);                                   \
        return __m128i(result);                                         \
    }                                                                   \
    INTRINSIC __m256i _mm256_##name(__m256i a, uint8_t n) { return {_mm_##name(a.low, n), _mm_##name(a.high, n)}; }
BY_HALVES_WITH_NUMBER(slli_epi16, uint16x8_t, a << n)
BY_HALVES_WITH_NUMBER(slli_epi32, uint32x4_t, a << n)
BY_HALVES_WITH_NUMBER(slli_epi64, uint64x2_t, a << n)
BY_HALVES_WITH_NUMBER(srli_epi16, uint16x8_t, a >> n)
BY_HALVES_WITH_NUMBER(srli_epi32, uint32x4_t, a >> n)
BY_HALVES_WITH_NUMBER(srli_epi64, uint64x2_t, a >> n)
BY_HALVES_WITH_NUMBER(slli_si256, uint8x16_t, vqtbl1q_u8(a, BYTE_PLACES - n))
BY_HALVES_WITH_NUMBER(srli_si128, uint8x16_t, vqtbl1q_u8(a, BYTE_PLACES + n))
BY_HALVES_WITH_NUMBER(shuffle_epi32, uint32x4_t, (uint32x4_t{a[n & 3], a[n >> 2 & 3], a[n >> 4 & 3], a[n >> 6]}))
#undef BY_HALVES_WITH_NUMBER

INTRINSIC __m256i _mm256_sll_epi64(__m256i a, __m128i count) { return _mm256_slli_epi64(a, count[0]); }
INTRINSIC __m256i _mm256_srl_epi32(__m256i a, __m128i count) { return _mm256_srli_epi32(a, count[0]); }
INTRINSIC __m256i _mm256_and_si256(__m256i a, __m256i b) { return a & b; }
INTRINSIC __m256i _mm256_or_si256(__m256i a, __m256i b) { return a | b; }

// These blend and permute lanes.

INTRINSIC __m128i _mm_blendv_epi8(__m128i a, __m128i b, __m128i signs) {
    return vbslq_u64(__m128i(int8x16_t(signs) < 0), b, a);
}
INTRINSIC __m256i _mm256_blendv_epi8(__m256i a, __m256i b, __m256i signs) {
    return {_mm_blendv_epi8(a.low, b.low, signs.low), _mm_blendv_epi8(a.high, b.high, signs.high)};
}

INTRINSIC __m128i _mm_blend_epi32(__m128i left, __m128i right, int bits) {
    uint32x4_t a = uint32x4_t(left);
#pragma GCC unroll 4
    for (int lane = 0; lane < 4; lane++)
        if (bits >> lane & 1) a[lane] = uint32x4_t(right)[lane];
    return __m128i(a);
}
INTRINSIC __m256i _mm256_blend_epi32(__m256i a, __m256i b, int bits) {
    return {_mm_blend_epi32(a.low, b.low, bits), _mm_blend_epi32(a.high, b.high, bits >> 4)};
}

INTRINSIC __m128i chosen_half(__m256i a, __m256i b, int choice) {
    return choice & 8 ? _mm_setzero_si128() : _mm256_extracti128_si256(choice & 2 ? b : a, choice & 1);
}
INTRINSIC __m256i _mm256_permute2x128_si256(__m256i a, __m256i b, int choices) {
    return {chosen_half(a, b, choices), chosen_half(a, b, choices >> 4)};
}

INTRINSIC uint64_t chosen_word(__m256i a, int choice) { return (choice & 2 ? a.high : a.low)[choice & 1]; }
INTRINSIC __m256i _mm256_permute4x64_epi64(__m256i a, int choices) {
    return _mm256_setr_epi64x(chosen_word(a, choices), chosen_word(a, choices >> 2), chosen_word(a, choices >> 4),
                              chosen_word(a, choices >> 6));
}

INTRINSIC __m128i chosen_lanes(__m256i a, __m128i choices) {
    const uint32x4_t bytes = (uint32x4_t(choices) & 7) * 0x04040404 + 0x03020100;
    return __m128i(vqtbl2q_u8(uint8x16x2_t{{uint8x16_t(a.low), uint8x16_t(a.high)}}, uint8x16_t(bytes)));
}
INTRINSIC __m256i _mm256_permutevar8x32_epi32(__m256i a, __m256i choices) {
    return {chosen_lanes(a, choices.low), chosen_lanes(a, choices.high)};
}

#undef INTRINSIC
