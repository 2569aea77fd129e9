// The vector twin of decode_portable in golomb.pyx.
#pragma once
#include <cstddef>
#include <cstring>

#include "gapindex/native/byte_tables.h"
#include "gapindex/native/cpu.h"
#include "gapindex/postings/codecs/golomb_code.h"

#if GAPINDEX_AVX2

AVX2 __m128i load_half(const void* at) { return _mm_loadu_si128((const __m128i*)at); }
AVX2 __m256i load_halves(const void* low, const void* high) {
    return _mm256_set_m128i(load_half(high), load_half(low));
}
AVX2 __m256i load(const void* at) { return _mm256_loadu_si256((const __m256i*)at); }
AVX2 void store(void* at, __m256i lanes) { _mm256_storeu_si256((__m256i*)at, lanes); }

AVX2 uint64_t bits_from(const uint8_t* data, unsigned position) {
    uint64_t word;
    std::memcpy(&word, data + position / 8, 8);
    return word >> position % 8;
}

// Gives each bit a byte of its own: 0 or 1.
AVX2 __m256i bytes_of_bits(uint32_t bits) {
    const __m256i own_byte = _mm256_setr_epi64x(0, 0x0101010101010101, 0x0202020202020202, 0x0303030303030303);
    const __m256i bytes = _mm256_shuffle_epi8(_mm256_set1_epi32(bits), own_byte);
    return _mm256_min_epu8(bytes & _mm256_set1_epi64x(0x8040201008040201), _mm256_set1_epi8(1));
}

// Deals the next tail bits out to those of 32 bytes that are long, and moves `tail_at` past the first `count` bytes'.
AVX2 __m256i deal_tails(const uint8_t* data, unsigned& tail_at, __m256i is_long, unsigned count) {
    const uint32_t mask = _bzhi_u32(_mm256_movemask_epi8(is_long), count);
    const uint64_t tails = bits_from(data, tail_at);
    tail_at += _mm_popcnt_u32(mask);
    // A shuffle stays within its half of the vector, so each half gets its own tails, and ranks its own bytes.
    const uint32_t by_half = uint16_t(tails) | tails >> _mm_popcnt_u32(uint16_t(mask)) << 16;
    __m256i longs = _mm256_add_epi8(is_long, _mm256_slli_epi64(is_long, 8));
    longs = _mm256_add_epi8(longs, _mm256_slli_epi64(longs, 16));
    longs = _mm256_add_epi8(longs, _mm256_slli_epi64(longs, 32));
    const __m256i eighth_byte = _mm256_setr_epi64x(-1, 0x0707070707070707, -1, 0x0707070707070707);
    longs = _mm256_add_epi8(longs, _mm256_shuffle_epi8(longs, eighth_byte));
    return _mm256_shuffle_epi8(bytes_of_bits(by_half), _mm256_sub_epi8(is_long, longs)) & is_long;
}

// Running sums of 16-bit lanes, on top of `carry`, which then takes their total.
AVX2 __m256i running_sums_16(__m256i sums, __m256i& carry) {
    const __m256i fourth_lane = _mm256_setr_epi64x(-1, 0x0706070607060706, -1, 0x0706070607060706);
    sums = _mm256_add_epi16(sums, _mm256_slli_epi64(sums, 16));
    sums = _mm256_add_epi16(sums, _mm256_slli_epi64(sums, 32));
    sums = _mm256_add_epi16(sums, _mm256_shuffle_epi8(sums, fourth_lane));
    const __m256i totals = _mm256_shuffle_epi8(sums, _mm256_set1_epi16(0x0F0E));
    const __m256i before = _mm256_add_epi16(carry, _mm256_permute2x128_si256(totals, totals, 0x08));
    carry = _mm256_permute4x64_epi64(_mm256_add_epi16(before, totals), 0xFF);
    return _mm256_add_epi16(sums, before);
}

// How to unpack 16 heads, by the bit they start at and their width. A 16-bit lane picks the two bytes that hold its
// head, and a multiplication raises the head to the top of the lane.
struct HeadTables {
    alignas(32) uint16_t pick[8][8][16], raise[8][8][16];

    constexpr HeadTables() : pick(), raise() {
        for (unsigned start = 0; start < 8; start++)
            for (unsigned width = 0; width < 8; width++)
                for (unsigned lane = 0, at = start; lane < 16; lane++, at += width) {
                    pick[start][width][lane] = at / 8 | (at / 8 + 1) << 8;
                    raise[start][width][lane] = 1 << (16 - width - at % 8);
                }
    }
};

static constexpr HeadTables HEAD_TABLES;

AVX2 __m256i unpack_16(const uint8_t* data, unsigned start, unsigned width) {
    const __m256i bytes = _mm256_broadcastsi128_si256(load_half(data));
    const __m256i lanes = _mm256_shuffle_epi8(bytes, load(HEAD_TABLES.pick[start][width]));
    const __m256i raised = _mm256_mullo_epi16(lanes, load(HEAD_TABLES.raise[start][width]));
    return _mm256_mulhi_epu16(raised, _mm256_set1_epi16(1 << width));
}

// The remainders as bytes, 32 to a vector. Returns where the tails end.
AVX2 unsigned read_remainders(const uint8_t* data, unsigned start, unsigned count, GolombCode code, __m256i* remainders) {
    const unsigned vectors = (count + 31) / 32;
    __m256i heads[4];
    for (unsigned i = 0; i < vectors; i++) {
        const __m256i early = unpack_16(data + 4 * i * code.width, start, code.width);
        const __m256i late = unpack_16(data + (4 * i + 2) * code.width, start, code.width);
        heads[i] = _mm256_permute4x64_epi64(_mm256_packus_epi16(early, late), 0xD8);
    }
    unsigned tail_at = start + count * code.width;
    if (!code.cutoff) {  // m is a power of two: every head is long, so the tails need no dealing
        for (unsigned i = 0; i < vectors; i++)
            remainders[i] = _mm256_add_epi8(heads[i], heads[i]) | bytes_of_bits(bits_from(data, tail_at + 32 * i));
        return tail_at + count;
    }
    const __m256i highest_short = _mm256_set1_epi8(code.cutoff - 1), cutoff = _mm256_set1_epi8(code.cutoff);
#pragma GCC unroll 4
    for (unsigned i = 0; i < vectors; i++) {
        const __m256i tails = deal_tails(data, tail_at, _mm256_cmpgt_epi8(heads[i], highest_short), count - 32 * i);
        remainders[i] = _mm256_add_epi8(_mm256_add_epi8(heads[i], _mm256_subs_epu8(heads[i], cutoff)), tails);
    }
    return tail_at;
}

// Running sums of `remainder + 1 - m`, for m <= 256. Returns where the tails end.
// Each stage covers the whole block before the next begins, so the processor overlaps the four vectors' long chains.
AVX2 unsigned sum_narrow_remainders(const uint8_t* data, unsigned start, unsigned count, GolombCode code, int16_t* sums) {
    __m256i remainders[4], carry = _mm256_setzero_si256();
    const unsigned tails_end = read_remainders(data, start, count, code, remainders);
    const __m256i step = _mm256_set1_epi16(1 - code.m);
#pragma GCC unroll 4
    for (unsigned i = 0; i < (count + 31) / 32; i++) {
        // Summing pairs halves the work. A pair's first sum is its second, less its second value.
        const __m256i pairs = _mm256_maddubs_epi16(remainders[i], _mm256_set1_epi8(1));
        const __m256i second = running_sums_16(_mm256_add_epi16(pairs, _mm256_add_epi16(step, step)), carry);
        const __m256i first = _mm256_sub_epi16(second, _mm256_add_epi16(_mm256_srli_epi16(remainders[i], 8), step));
        const __m256i low = _mm256_unpacklo_epi16(first, second), high = _mm256_unpackhi_epi16(first, second);
        store(sums + 32 * i, _mm256_permute2x128_si256(low, high, 0x20));
        store(sums + 32 * i + 16, _mm256_permute2x128_si256(low, high, 0x31));
    }
    return tails_end;
}

// The same in 32-bit lanes, for m <= 2^25.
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
        const __m256i ranks = lanes_32(BYTE_TABLES.ranks[mask]);
        const __m256i tails =
            _mm256_srlv_epi32(_mm256_set1_epi32(bits_from(data, tail_at)), ranks) & _mm256_set1_epi32(1);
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

// The places of the first `count` ones from bit `start`, counted from there.
// Writes up to 8 places before the first, for the ones that share its byte, and up to 64 after the last.
AVX2 bool find_ones(const uint8_t* data, size_t nbytes, unsigned start, unsigned count, uint16_t* places) {
    __m128i base = _mm_set1_epi16(-(start % 8));
    const uint16_t* const enough = places + count;
    places -= _mm_popcnt_u32(_bzhi_u32(data[start / 8], start % 8));
    const uint8_t* at = data + start / 8;
    do {
        for (unsigned i = 0; i < 8; i++) {
            const size_t byte = *at++;
            _mm_storeu_si128((__m128i*)places, _mm_add_epi16(base, lanes_16(BYTE_TABLES.places[byte])));
            places += _mm_popcnt_u64(byte);
            base = _mm_add_epi16(base, _mm_set1_epi16(8));
        }
    } while (at < data + nbytes && places < enough);
    return places >= enough;
}

// out = first + m * places + sums, sixteen at a time.
AVX2 void join_narrow(const uint16_t* places, const int16_t* sums, unsigned count, uint32_t m, __m256i first,
                      uint32_t* out) {
    const __m256i weights = _mm256_set1_epi32(1 << 16 | m);
    for (unsigned i = 0; i < count; i += 16) {
        const __m256i left = _mm256_permute4x64_epi64(load(places + i), 0xD8);
        const __m256i right = _mm256_permute4x64_epi64(load(sums + i), 0xD8);
        store(out + i, _mm256_add_epi32(_mm256_madd_epi16(_mm256_unpacklo_epi16(left, right), weights), first));
        store(out + i + 8, _mm256_add_epi32(_mm256_madd_epi16(_mm256_unpackhi_epi16(left, right), weights), first));
    }
}

// The same with the sums in `out`. With m = 1 there are none.
AVX2 void join_wide(const uint16_t* places, unsigned count, uint32_t m, __m256i first, uint32_t* out) {
    for (unsigned i = 0; i < count; i += 8) {
        __m256i ids = _mm256_cvtepu16_epi32(load_half(places + i));
        if (m > 1) ids = _mm256_add_epi32(_mm256_mullo_epi32(ids, _mm256_set1_epi32(m)), load(out + i));
        store(out + i, _mm256_add_epi32(ids, first));
    }
}

// With the i-th one at place p, the quotients so far add up to p - i: the i-th id is low - 1 + m * (p + 1) + sums[i].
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
    if (!find_ones(data, nbytes < 4000 ? nbytes : 4000, unary, count, places)) return {0, 0};  // places stay below 2^15

    const __m256i first = _mm256_set1_epi32(low - 1 + code.m);
    narrow ? join_narrow(places, sums, count, code.m, first, out) : join_wide(places, count, code.m, first, out);
    const uint64_t end = unary + places[last] + 1;
    return {end <= 8 * nbytes ? end : 0, uint64_t(places[last] - last) * code.m + remainders + count};
}

// Gives up, for the portable twin to take over, on a block whose values outgrow the lanes.
__attribute__((flatten)) AVX2 Decoded decode_golomb_avx2(const uint8_t* data, size_t nbytes, unsigned start,
                                                         unsigned count, GolombCode code, uint32_t low, uint32_t* out) {
    if (code.m > 1 << 25) return {0, 0};
    // Most blocks are full, and a count that the compiler knows unrolls every loop.
    return count == 128 ? decode_runs(data, nbytes, start, 128, code, low, out)
                        : decode_runs(data, nbytes, start, count, code, low, out);
}

#else
#define decode_golomb_avx2 nullptr
#endif
