// What the processor can do. Vector kernels are compiled function by function, so the package runs on any.
#pragma once

enum Capability : unsigned {
    HAS_AVX2 = 1,  // with BMI2 and POPCNT
};

#if defined(__x86_64__)
#include <immintrin.h>
#define GAPINDEX_AVX2 1
#define AVX2 __attribute__((target("avx2,bmi,bmi2,popcnt"))) static inline

static inline unsigned detect_capabilities() {
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") ? HAS_AVX2 : 0;
}
#else
#define GAPINDEX_AVX2 0  // each header then defines its kernels as nullptr

static inline unsigned detect_capabilities() { return 0; }
#endif
