// Several vector kernels share these loads, stores and sums.
#pragma once
#include <cstddef>
#include <cstdint>
#include <cstring>

#include "gapindex/native/byte_tables.h"
#include "gapindex/native/cpu.h"

#if GAPINDEX_AVX2

AVX2 __m128i load_half(const void* at) { return _mm_loadu_si128((const __m128i*)at); }
AVX2 __m256i load_halves(const void* low, const void* high) {
    return _mm256_set_m128i(load_half(high), load_half(low));
}
AVX2 __m256i load(const void* at) { return _mm256_loadu_si256((const __m256i*)at); }
AVX2 void store(void* at, __m256i lanes) { _mm256_storeu_si256((__m256i*)at, lanes); }

AVX2 void store_halves(void* low, void* high, __m256i lanes) {
    _mm_storeu_si128((__m128i*)low, _mm256_castsi256_si128(lanes));
    _mm_storeu_si128((__m128i*)high, _mm256_extracti128_si256(lanes, 1));
}

// Unpacking works within each half of a vector, so 32 bytes unpack out of order. This stores the 32 lanes in order.
AVX2 void store_unpacked(uint16_t* at, __m256i low, __m256i high) {
    store_halves(at, at + 16, low);
    store_halves(at + 8, at + 24, high);
}

// aarch64 counts bits only in vector registers, and moving a byte there and back is slower than a table lookup.
AVX2 long long ones_in_byte(size_t byte) { return GAPINDEX_NEON ? BYTE_TABLES.ones[byte] : _mm_popcnt_u64(byte); }

AVX2 uint64_t bits_from(const uint8_t* data, unsigned position) {
    uint64_t word;
    std::memcpy(&word, data + position / 8, 8);
    return word >> position % 8;
}

AVX2 uint64_t sum_of_words(__m256i words) {
    const __m128i half = _mm_add_epi64(_mm256_castsi256_si128(words), _mm256_extracti128_si256(words, 1));
    return _mm_cvtsi128_si64(_mm_add_epi64(half, _mm_unpackhi_epi64(half, half)));
}

AVX2 __m256i sums_of_8_bytes(__m256i bytes) { return _mm256_sad_epu8(bytes, _mm256_setzero_si256()); }

// Returns the running sums of the bytes, separately in each half of the vector.
AVX2 __m256i running_sums_8(__m256i sums) {
    sums = _mm256_add_epi8(sums, _mm256_slli_epi64(sums, 8));
    sums = _mm256_add_epi8(sums, _mm256_slli_epi64(sums, 16));
    sums = _mm256_add_epi8(sums, _mm256_slli_epi64(sums, 32));
    const __m256i eighth_byte = _mm256_setr_epi64x(-1, 0x0707070707070707, -1, 0x0707070707070707);
    return _mm256_add_epi8(sums, _mm256_shuffle_epi8(sums, eighth_byte));
}

// Returns the running sums of the 16-bit lanes, separately in each half of the vector.
AVX2 __m256i running_sums_16(__m256i sums) {
    sums = _mm256_add_epi16(sums, _mm256_slli_si256(sums, 2));
    sums = _mm256_add_epi16(sums, _mm256_slli_si256(sums, 4));
    return _mm256_add_epi16(sums, _mm256_slli_si256(sums, 8));
}

// Returns the running sums across the whole vector, starting from `carry`, and sets `carry` to the last sum.
AVX2 __m256i running_sums_16(__m256i lanes, __m128i& carry) {
    const __m256i sums = running_sums_16(lanes), totals = _mm256_shuffle_epi8(sums, _mm256_set1_epi16(0x0F0E));
    const __m128i halfway = _mm_add_epi16(carry, _mm256_castsi256_si128(totals));
    const __m256i before = _mm256_set_m128i(halfway, carry);
    carry = _mm_add_epi16(halfway, _mm256_extracti128_si256(totals, 1));
    return _mm256_add_epi16(sums, before);
}

#endif
