// This is the vector version of decode_buckets_portable in buckets.pxi.
#pragma once
#include "gapindex/postings/codecs/bucket_shapes.h"
#include "gapindex/postings/codecs/golomb_runs_avx2.h"

#if GAPINDEX_AVX2

struct BucketNumbers {
    __m256i vectors[4];  // Each number takes one byte, and the bytes after the last are 0.
    unsigned highest;
    unsigned end;  // This is the bit after the numbers, or 0 if they could not be read.
};

AVX2 void read_numbers(const uint8_t* data, size_t nbytes, unsigned start, unsigned count, GolombCode code,
                       BucketNumbers& numbers) {
    __m256i remainders[4] = {}, most = _mm256_setzero_si256();
    const unsigned unary = code.m > 1 ? read_remainders(data, start, count, code, remainders) : start;
    numbers.end = read_unary_lengths(data, nbytes, unary, count, numbers.vectors);
    for (unsigned i = 0; i < count && numbers.end; i += 32) {
        // Capping keeps the product with m within a byte. A capped quotient is still too high for a bucket.
        const __m256i quotients = _mm256_subs_epu8(numbers.vectors[i / 32], _mm256_set1_epi8(1));
        const __m256i capped = _mm256_min_epu8(quotients, _mm256_set1_epi8(code.m < 4 ? 64 : 63));
        const __m256i wholes = _mm256_mullo_epi16(capped, _mm256_set1_epi16(code.m));
        numbers.vectors[i / 32] = _mm256_add_epi8(wholes, remainders[i / 32]) & first_bytes(count - i);
        most = _mm256_max_epu8(most, numbers.vectors[i / 32]);
    }
    __m128i half = _mm_max_epu8(_mm256_castsi256_si128(most), _mm256_extracti128_si256(most, 1));
    half = _mm_max_epu8(half, _mm_srli_si128(half, 8));
    half = _mm_max_epu8(half, _mm_srli_epi64(half, 32));
    half = _mm_max_epu8(half, _mm_srli_epi64(half, 16));
    numbers.highest = uint8_t(_mm_cvtsi128_si32(_mm_max_epu8(half, _mm_srli_epi64(half, 8))));
}

// Looks up 32 numbers, each below 32, in a table of bytes. A shuffle gives 0 for an index whose top bit is set.
AVX2 __m256i look_up(const uint8_t* table, __m256i numbers) {
    const __m256i early = _mm256_add_epi8(numbers, _mm256_set1_epi8(0x70));
    const __m256i late = _mm256_sub_epi8(numbers, _mm256_set1_epi8(16));
    return _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(load_half(table)), early) |
           _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(load_half(table + 16)), late);
}

// Writes each value plus one in 16 bits, and 0 past `count`. Each half of a vector extracts 16 offsets from 16 bytes.
// Gives up unless the numbers are below 32 and the offsets are narrow, as they are in nearly all of a long list.
AVX2 Decoded read_narrow_gaps(const uint8_t* data, size_t nbytes, unsigned count, const BucketNumbers& numbers,
                              const Buckets& buckets, uint16_t* gaps) {
    if (!numbers.end || numbers.highest >= 32 || buckets.widths[numbers.highest] > 8) return {0, 0};
    const __m256i zero = _mm256_setzero_si256();
    // These multipliers shift an offset's first bit to bit 7.
    const __m256i raises = _mm256_set1_epi64x(0x0102040810204080);
    const __m256i masks = _mm256_setr_epi64x(0x7F3F1F0F07030100, 0xFF, 0x7F3F1F0F07030100, 0xFF);
    __m256i total = zero;
    unsigned at = numbers.end;
    for (unsigned i = 0; i < count; i += 32) {
        const __m256i in_use = first_bytes(count - i), bucket = numbers.vectors[i / 32];
        const __m256i widths = look_up(buckets.widths, bucket) & in_use, ends = running_sums_8(widths);
        const unsigned early_bits = _mm256_extract_epi8(ends, 15), late_bits = _mm256_extract_epi8(ends, 31);
        const unsigned halfway = at + early_bits;
        if (std::max(early_bits, late_bits) > 120 || halfway + late_bits > 8 * nbytes) return {0, 0};

        const __m256i bytes = load_halves(data + at / 8, data + halfway / 8);
        const __m256i shifts = _mm256_set_m128i(_mm_set1_epi8(halfway % 8), _mm_set1_epi8(at % 8));
        const __m256i starts = _mm256_add_epi8(_mm256_sub_epi8(ends, widths), shifts);
        const __m256i places = _mm256_srli_epi16(starts, 3) & _mm256_set1_epi8(15);
        const __m256i first = _mm256_shuffle_epi8(bytes, places);
        const __m256i second = _mm256_shuffle_epi8(bytes, _mm256_add_epi8(places, _mm256_set1_epi8(1)));
        const __m256i raise = _mm256_shuffle_epi8(raises, starts), mask = _mm256_shuffle_epi8(masks, widths);
        const __m256i low = look_up(buckets.low_bytes, bucket) & in_use;
        const __m256i high = look_up(buckets.high_bytes, bucket) & in_use;

        const __m256i early =
            _mm256_mullo_epi16(_mm256_unpacklo_epi8(first, second), _mm256_unpacklo_epi8(raise, zero));
        const __m256i late = _mm256_mullo_epi16(_mm256_unpackhi_epi8(first, second), _mm256_unpackhi_epi8(raise, zero));
        const __m256i early_gaps = _mm256_add_epi16(_mm256_srli_epi16(early, 7) & _mm256_unpacklo_epi8(mask, zero),
                                                    _mm256_unpacklo_epi8(low, high));
        const __m256i late_gaps = _mm256_add_epi16(_mm256_srli_epi16(late, 7) & _mm256_unpackhi_epi8(mask, zero),
                                                   _mm256_unpackhi_epi8(low, high));
        store_unpacked(gaps + i, early_gaps, late_gaps);
        const __m256i pairs = _mm256_add_epi16(early_gaps, late_gaps);
        total = _mm256_add_epi32(total, _mm256_madd_epi16(pairs, _mm256_set1_epi16(1)));
        at = halfway + late_bits;
    }
    const uint64_t halves = sum_of_words(total);
    return {at, uint32_t(halves) + (halves >> 32)};
}

// No gap is over 2^13, and eight gaps are never all that large, so their sum fits in 16 bits.
AVX2 void sum_narrow_gaps(const uint16_t* gaps, unsigned count, uint32_t low, uint32_t* out) {
    __m256i before = _mm256_set1_epi32(low - 1);
    for (unsigned i = 0; i < count; i += 16) {
        const __m256i sums = running_sums_16(load_halves(gaps + i, gaps + i + 8));
        const __m128i halves[2] = {_mm256_castsi256_si128(sums), _mm256_extracti128_si256(sums, 1)};
        for (unsigned half = 0; half < 2; half++) {
            store(out + i + 8 * half, _mm256_add_epi32(before, _mm256_cvtepu16_epi32(halves[half])));
            const __m128i total = _mm_shuffle_epi8(halves[half], _mm_set1_epi32(0x80800F0E));
            before = _mm256_add_epi32(before, _mm256_set_m128i(total, total));
        }
    }
}

// Adds up values of any width. PER_LOAD of their offsets must fit in the 57 bits that one load gives.
template <unsigned PER_LOAD>
AVX2 Decoded sum_wide_values(const uint8_t* data, size_t nbytes, unsigned count, const BucketNumbers& numbers,
                             const Buckets& buckets, uint32_t low, uint32_t* out) {
    const uint8_t* const bucket = (const uint8_t*)numbers.vectors;
    const uint64_t before = uint64_t(low) - 1;
    uint64_t id = before, word = 0;
    size_t i = 0, at = numbers.end;
    while (i < count) {
        word = bits_from(data, at);
#pragma GCC unroll 4
        for (unsigned step = 0; step < PER_LOAD && i < count; step++, i++) {
            const unsigned width = buckets.widths[bucket[i]];
            out[i] = id += buckets.firsts[bucket[i]] + _bzhi_u64(word, width) + 1;
            word >>= width;
            at += width;
        }
        if (at > 8 * nbytes) return {0, 0};
    }
    return {at, id - before};
}

AVX2 Decoded decode_values(const uint8_t* data, size_t nbytes, unsigned start, unsigned count, GolombCode code,
                           const Buckets& buckets, uint32_t low, uint32_t* out) {
    BucketNumbers numbers;
    alignas(32) uint16_t gaps[128];
    read_numbers(data, nbytes, start, count, code, numbers);
    if (!numbers.end || numbers.highest >= BUCKETS) return {0, 0};
    if (const Decoded narrow = read_narrow_gaps(data, nbytes, count, numbers, buckets, gaps); narrow.end) {
        sum_narrow_gaps(gaps, count, low, out);
        return narrow;
    }
    return buckets.widths[numbers.highest] <= 14 ? sum_wide_values<4>(data, nbytes, count, numbers, buckets, low, out)
                                                 : sum_wide_values<2>(data, nbytes, count, numbers, buckets, low, out);
}

__attribute__((flatten)) AVX2 Decoded decode_buckets_avx2(const uint8_t* data, size_t nbytes, unsigned start,
                                                          unsigned count, GolombCode code, const Buckets* buckets,
                                                          uint32_t low, uint32_t* out) {
    // A constant count lets every loop unroll. A full block of ids has 127 values, as the skip table has its last id.
    if (count == 128) return decode_values(data, nbytes, start, 128, code, *buckets, low, out);
    return count == 127 ? decode_values(data, nbytes, start, 127, code, *buckets, low, out)
                        : decode_values(data, nbytes, start, count, code, *buckets, low, out);
}

__attribute__((flatten)) AVX2 Decoded bucket_gaps_avx2(const uint8_t* data, size_t nbytes, unsigned start,
                                                       GolombCode code, const Buckets* buckets, uint16_t* gaps) {
    BucketNumbers numbers;
    read_numbers(data, nbytes, start, 127, code, numbers);
    return read_narrow_gaps(data, nbytes, 127, numbers, *buckets, gaps);
}

#else
#define decode_buckets_avx2 nullptr
#define bucket_gaps_avx2 nullptr
#endif
