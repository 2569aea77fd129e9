// The vector twin of decode_portable in buckets.pyx.
#pragma once
#include "gapindex/postings/codecs/bucket_shapes.h"
#include "gapindex/postings/codecs/golomb_avx2.h"

#if GAPINDEX_AVX2

static constexpr uint8_t LANE_NUMBERS[32] = {0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10, 11, 12, 13, 14, 15,
                                             16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31};

// The bucket numbers as bytes, 0 past `count`, and the highest of them. Returns the bit where they end, or 0.
AVX2 unsigned read_bucket_numbers(const uint8_t* data, size_t nbytes, unsigned start, unsigned count, GolombCode code,
                                  uint8_t* numbers, unsigned& highest) {
    alignas(32) uint16_t room[16 + 128 + 64];
    uint16_t* const places = room + 16;
    __m256i remainders[4] = {};
    const unsigned unary = code.m > 1 ? read_remainders(data, start, count, code, remainders) : start;
    // A sound run ends sooner, as no bucket number is over 63. This keeps the places within 16 bits.
    if (!find_ones(data, nbytes < 1400 ? nbytes : 1400, unary, count, places)) return 0;
    places[-1] = -1;

    const __m256i m = _mm256_set1_epi16(code.m), cap = _mm256_set1_epi16(255), lanes = load(LANE_NUMBERS);
    auto multiples = [&](unsigned i) __attribute__((target("avx2"))) {  // of m, by the zeros between two ones
        const __m256i steps = _mm256_min_epu16(_mm256_sub_epi16(load(places + i), load(places + i - 1)), cap);
        return _mm256_sub_epi16(_mm256_mullo_epi16(steps, m), m);
    };
    __m256i most = _mm256_setzero_si256();
    for (unsigned i = 0; i < count; i += 32) {
        const __m256i wholes = _mm256_permute4x64_epi64(_mm256_packus_epi16(multiples(i), multiples(i + 16)), 0xD8);
        const __m256i in_use = _mm256_cmpgt_epi8(_mm256_set1_epi8(std::min(count - i, 32u)), lanes);
        const __m256i found = _mm256_adds_epu8(wholes, remainders[i / 32]) & in_use;
        most = _mm256_max_epu8(most, found);
        store(numbers + i, found);
    }
    __m128i half = _mm_max_epu8(_mm256_castsi256_si128(most), _mm256_extracti128_si256(most, 1));
    half = _mm_max_epu8(half, _mm_srli_si128(half, 8));
    half = _mm_max_epu8(half, _mm_srli_epi64(half, 32));
    half = _mm_max_epu8(half, _mm_srli_epi64(half, 16));
    highest = uint8_t(_mm_cvtsi128_si32(_mm_max_epu8(half, _mm_srli_epi64(half, 8))));
    return unary + places[count - 1] + 1;
}

// Adds up the values, of which PER_LOAD at a time fit in the 57 bits that a load gives.
template <unsigned PER_LOAD>
AVX2 Decoded sum_values(const uint8_t* data, unsigned at, unsigned end, unsigned count, const uint8_t* numbers,
                        const Buckets& buckets, uint32_t low, uint32_t* out) {
    const uint64_t before = uint64_t(low) - 1;
    uint64_t id = before;
    size_t i = 0;
    auto take = [&](uint64_t& word) __attribute__((target("bmi2"))) {
        const unsigned width = buckets.widths[numbers[i]];
        id += buckets.firsts[numbers[i]] + _bzhi_u64(word, width) + 1;
        word >>= width;
        at += width;
        out[i++] = id;
    };
    while (i + PER_LOAD <= count && at <= end) {
        uint64_t word = bits_from(data, at);
#pragma GCC unroll 8
        for (unsigned step = 0; step < PER_LOAD; step++) take(word);
    }
    if (at > end) return {0, 0};
    for (uint64_t word = bits_from(data, at); i < count;) take(word);
    return {at <= end ? at : 0, id - before};
}

AVX2 Decoded decode_buckets(const uint8_t* data, size_t nbytes, unsigned start, unsigned count, const Shape* shape,
                            unsigned scale, GolombCode code, uint32_t low, uint32_t* out) {
    alignas(32) uint8_t numbers[128];
    unsigned highest = 0;
    const unsigned at = read_bucket_numbers(data, nbytes, start, count, code, numbers, highest);
    if (!at || highest >= BUCKETS) return {0, 0};
    Buckets buckets;
    lay_out_buckets(*shape, scale, highest + 1, &buckets);
    const unsigned widest = buckets.widths[highest], end = 8 * std::min<size_t>(nbytes, 1 << 16);
    if (widest <= 7) return sum_values<8>(data, at, end, count, numbers, buckets, low, out);
    if (widest <= 14) return sum_values<4>(data, at, end, count, numbers, buckets, low, out);
    return sum_values<2>(data, at, end, count, numbers, buckets, low, out);
}

__attribute__((flatten)) AVX2 Decoded decode_buckets_avx2(const uint8_t* data, size_t nbytes, unsigned start,
                                                          unsigned count, const Shape* shape, unsigned scale,
                                                          GolombCode code, uint32_t low, uint32_t* out) {
    // A full block has 127 values: the skip table has its last id.
    return count == 127 ? decode_buckets(data, nbytes, start, 127, shape, scale, code, low, out)
                        : decode_buckets(data, nbytes, start, count, shape, scale, code, low, out);
}

#else
#define decode_buckets_avx2 nullptr
#endif
