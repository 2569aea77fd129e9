// This detects what the processor can do. Only the vector kernels are compiled for AVX2, so the package runs anywhere.
// The kernels are written once, in AVX2 intrinsics. On aarch64, avx2_on_neon.h implements those intrinsics.
#pragma once

enum Capability : unsigned {
    HAS_AVX2 = 1,  // This means AVX2 with BMI2 and POPCNT on x86-64, and NEON on aarch64.
};

#if defined(__x86_64__)
#include <immintrin.h>
#define GAPINDEX_AVX2 1
#define GAPINDEX_NEON 0
#define VECTOR_UNIT "avx2"
#define AVX2 __attribute__((target("avx2,bmi,bmi2,popcnt"))) static inline

static inline unsigned detect_capabilities() {
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") ? HAS_AVX2 : 0;
}
#elif defined(__aarch64__) && defined(__ARM_NEON)
#include "gapindex/native/avx2_on_neon.h"
#define GAPINDEX_AVX2 1
#define GAPINDEX_NEON 1
#define VECTOR_UNIT "neon"
#define AVX2 static inline

static inline unsigned detect_capabilities() { return HAS_AVX2; }
#else
#define GAPINDEX_AVX2 0  // Each header then defines its kernels as nullptr.
#define GAPINDEX_NEON 0
#define VECTOR_UNIT ""

static inline unsigned detect_capabilities() { return 0; }
#endif
