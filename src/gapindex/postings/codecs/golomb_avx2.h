// This is the vector version of decode_golomb_portable in golomb.pxi.
#pragma once
#include "gapindex/postings/codecs/golomb_runs_avx2.h"

#if GAPINDEX_AVX2

// Writes the running sums of `remainder + 1 - m`, for m <= 256, and returns where the tails end.
// Each stage covers the whole block before the next begins, so the processor overlaps the work on the four vectors.
AVX2 unsigned sum_narrow_remainders(const uint8_t* data, unsigned start, unsigned count, GolombCode code, int16_t* sums) {
    __m256i remainders[4];
    __m128i carry = _mm_setzero_si128();
    const unsigned tails_end = read_remainders(data, start, count, code, remainders);
    const __m256i step = _mm256_set1_epi16(1 - code.m);
#pragma GCC unroll 4
    for (unsigned i = 0; i < (count + 31) / 32; i++) {
        // Summing pairs halves the work. A pair's first running sum is its second one minus its second value.
        const __m256i pairs = _mm256_maddubs_epi16(remainders[i], _mm256_set1_epi8(1));
        const __m256i second = running_sums_16(_mm256_add_epi16(pairs, _mm256_add_epi16(step, step)), carry);
        const __m256i first = _mm256_sub_epi16(second, _mm256_add_epi16(_mm256_srli_epi16(remainders[i], 8), step));
        const __m256i low = _mm256_unpacklo_epi16(first, second), high = _mm256_unpackhi_epi16(first, second);
        store_unpacked((uint16_t*)sums + 32 * i, low, high);
    }
    return tails_end;
}

// Does the same in 32-bit lanes, for m <= 2^25.
AVX2 unsigned sum_wide_remainders(const uint8_t* data, unsigned start, unsigned count, GolombCode code, uint32_t* sums) {
    const unsigned halfway = start + 4 * code.width;
    const __m256i at =
        _mm256_add_epi32(_mm256_mullo_epi32(_mm256_setr_epi32(0, 1, 2, 3, 0, 1, 2, 3), _mm256_set1_epi32(code.width)),
                         _mm256_set_m128i(_mm_set1_epi32(halfway % 8), _mm_set1_epi32(start)));
    const __m256i pick = _mm256_add_epi32(_mm256_mullo_epi32(_mm256_srli_epi32(at, 3), _mm256_set1_epi32(0x01010101)),
                                          _mm256_set1_epi32(0x03020100));
    const __m256i shift = at & _mm256_set1_epi32(7), head_mask = _mm256_set1_epi32((1 << code.width) - 1);
    const __m256i highest_short = _mm256_set1_epi32(code.cutoff - 1), cutoff = _mm256_set1_epi32(code.cutoff);
    const __m256i step = _mm256_set1_epi32(1 - code.m);
    __m256i carry = _mm256_setzero_si256();
    unsigned tail_at = start + count * code.width;
    for (unsigned i = 0; i < count; i += 8) {
        const uint8_t* const first = data + i / 8 * code.width;
        const __m256i bytes = _mm256_shuffle_epi8(load_halves(first, first + halfway / 8), pick);
        const __m256i heads = _mm256_srlv_epi32(bytes, shift) & head_mask;
        const __m256i is_long = _mm256_cmpgt_epi32(heads, highest_short);
        const size_t mask = _bzhi_u32(_mm256_movemask_ps(_mm256_castsi256_ps(is_long)), count - i);
        const __m256i ones_below = lanes_32(BYTE_TABLES.ones_below[mask]);
        const __m256i tails =
            _mm256_srlv_epi32(_mm256_set1_epi32(bits_from(data, tail_at)), ones_below) & _mm256_set1_epi32(1);
        tail_at += _mm_popcnt_u32(mask);

        const __m256i extra = _mm256_add_epi32(_mm256_sub_epi32(heads, cutoff), tails) & is_long;
        __m256i sum = _mm256_add_epi32(_mm256_add_epi32(heads, step), extra);
        sum = _mm256_add_epi32(sum, _mm256_slli_si256(sum, 4));
        sum = _mm256_add_epi32(sum, _mm256_slli_si256(sum, 8));
        const __m256i totals = _mm256_shuffle_epi32(sum, 0xFF);
        sum = _mm256_add_epi32(sum, _mm256_permute2x128_si256(totals, totals, 0x08));
        store(sums + i, _mm256_add_epi32(sum, carry));
        carry = _mm256_add_epi32(carry, _mm256_permutevar8x32_epi32(sum, _mm256_set1_epi32(7)));
    }
    return tail_at;
}

// Writes the offsets from bit `start` of the next `count` set bits, and returns whether there were enough.
// It may also write up to 8 entries before the first, for earlier bits of the same byte, and up to 64 after the last.
AVX2 bool find_ones(const uint8_t* data, size_t nbytes, unsigned start, unsigned count, uint16_t* places) {
    __m128i base = _mm_set1_epi16(-(start % 8));
    const uint16_t* const enough = places + count;
    places -= _mm_popcnt_u32(_bzhi_u32(data[start / 8], start % 8));
    const uint8_t* at = data + start / 8;
    do {
        for (unsigned i = 0; i < 8; i++) {
            const size_t byte = *at++;
            _mm_storeu_si128((__m128i*)places, _mm_add_epi16(base, lanes_16(BYTE_TABLES.places[byte])));
            places += ones_in_byte(byte);
            base = _mm_add_epi16(base, _mm_set1_epi16(8));
        }
    } while (at < data + nbytes && places < enough);
    return places >= enough;
}

// Computes out = first + m * places + sums, sixteen lanes at a time.
AVX2 void join_narrow(const uint16_t* places, const int16_t* sums, unsigned count, uint32_t m, __m256i first,
                      uint32_t* out) {
    const __m256i weights = _mm256_set1_epi32(1 << 16 | m);
    for (unsigned i = 0; i < count; i += 16) {
        const __m256i left = load(places + i), right = load_halves(sums + i, sums + i + 8);
        const __m256i low = _mm256_madd_epi16(_mm256_unpacklo_epi16(left, right), weights);
        const __m256i high = _mm256_madd_epi16(_mm256_unpackhi_epi16(left, right), weights);
        store_halves(out + i, out + i + 8, _mm256_add_epi32(low, first));
        store_halves(out + i + 4, out + i + 12, _mm256_add_epi32(high, first));
    }
}

// Does the same when the sums are already in `out`. With m = 1 there are no sums.
AVX2 void join_wide(const uint16_t* places, unsigned count, uint32_t m, __m256i first, uint32_t* out) {
    for (unsigned i = 0; i < count; i += 8) {
        __m256i ids = _mm256_cvtepu16_epi32(load_half(places + i));
        if (m > 1) ids = _mm256_add_epi32(_mm256_mullo_epi32(ids, _mm256_set1_epi32(m)), load(out + i));
        store(out + i, _mm256_add_epi32(ids, first));
    }
}

// If the i-th set bit is at p, the quotients so far sum to p - i, so the i-th id is low - 1 + m * (p + 1) + sums[i].
AVX2 Decoded decode_runs(const uint8_t* data, size_t nbytes, unsigned start, unsigned count, GolombCode code, uint32_t low,
                         uint32_t* out) {
    alignas(32) uint16_t room[16 + 128 + 64];
    alignas(32) int16_t sums[128];
    uint16_t* const places = room + 16;
    const bool narrow = code.m > 1 && code.m <= 256;
    const unsigned last = count - 1, lead = count * (code.m - 1);
    unsigned unary = start;
    uint32_t remainders = 0;
    if (narrow) {
        unary = sum_narrow_remainders(data, start, count, code, sums);
        remainders = sums[last] + lead;
    } else if (code.m > 1) {
        unary = sum_wide_remainders(data, start, count, code, out);
        remainders = out[last] + lead;
    }
    // The limit of 4000 bytes keeps the places below 2^15.
    if (!find_ones(data, nbytes < 4000 ? nbytes : 4000, unary, count, places)) return {0, 0};

    const __m256i first = _mm256_set1_epi32(low - 1 + code.m);
    narrow ? join_narrow(places, sums, count, code.m, first, out) : join_wide(places, count, code.m, first, out);
    const uint64_t end = unary + places[last] + 1;
    return {end <= 8 * nbytes ? end : 0, uint64_t(places[last] - last) * code.m + remainders + count};
}

// Gives up on a block whose values are too large for the lanes. The portable kernel then takes over.
__attribute__((flatten)) AVX2 Decoded decode_golomb_avx2(const uint8_t* data, size_t nbytes, unsigned start,
                                                         unsigned count, GolombCode code, uint32_t low, uint32_t* out) {
    if (code.m > 1 << 25) return {0, 0};
    // Most blocks are full, and a constant count lets every loop unroll.
    return count == 128 ? decode_runs(data, nbytes, start, 128, code, low, out)
                        : decode_runs(data, nbytes, start, count, code, low, out);
}

// Writes a full block's gaps, with no running sums. Returns false unless 2 <= m <= 127 and the block has this span.
__attribute__((flatten)) AVX2 int golomb_gaps_avx2(const uint8_t* data, size_t nbytes, GolombCode code, unsigned span,
                                                   uint16_t* gaps) {
    if (code.m - 2 > 125 || 128 * (code.width + 1) > 8 * nbytes) return false;
    __m256i remainders[4], lengths[4], total = _mm256_setzero_si256();
    const unsigned unary = read_remainders(data, 0, 128, code, remainders);
    const unsigned end = read_unary_lengths(data, nbytes, unary, 128, lengths);
    if ((end + 7) / 8 != nbytes) return false;
    const __m256i weights = _mm256_set1_epi16(code.m << 8 | 1), step = _mm256_set1_epi16(1 - code.m);
    for (unsigned i = 0; i < 4; i++) {
        const __m256i low = _mm256_maddubs_epi16(_mm256_unpacklo_epi8(remainders[i], lengths[i]), weights);
        const __m256i high = _mm256_maddubs_epi16(_mm256_unpackhi_epi8(remainders[i], lengths[i]), weights);
        store_unpacked(gaps + 32 * i, _mm256_add_epi16(low, step), _mm256_add_epi16(high, step));
        total = _mm256_add_epi64(total, sums_of_8_bytes(remainders[i]));
    }
    return (end - unary - 128) * code.m + sum_of_words(total) + 128 == span;
}

#else
#define golomb_gaps_avx2 nullptr
#define decode_golomb_avx2 nullptr
#endif
