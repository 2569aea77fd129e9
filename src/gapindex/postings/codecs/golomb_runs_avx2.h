// These read a Golomb block's remainders and quotients as bytes, 32 to a vector. Both codecs' kernels start with them.
#pragma once
#include "gapindex/native/byte_tables.h"
#include "gapindex/native/lanes_avx2.h"
#include "gapindex/postings/codecs/golomb_code.h"

#if GAPINDEX_AVX2

// Expands each bit into a byte that is 0 or 1.
AVX2 __m256i bytes_of_bits(uint32_t bits) {
    const __m256i own_byte = _mm256_setr_epi64x(0, 0x0101010101010101, 0x0202020202020202, 0x0303030303030303);
    const __m256i bytes = _mm256_shuffle_epi8(_mm256_set1_epi32(bits), own_byte);
    return _mm256_min_epu8(bytes & _mm256_set1_epi64x(0x8040201008040201), _mm256_set1_epi8(1));
}

// Gives the next tail bits to the long ones among 32 heads, and moves `tail_at` past the tails of the first `count`.
AVX2 __m256i deal_tails(const uint8_t* data, unsigned& tail_at, __m256i is_long, unsigned count) {
    const uint32_t mask = _bzhi_u32(_mm256_movemask_epi8(is_long), count);
    const uint64_t tails = bits_from(data, tail_at);
    tail_at += _mm_popcnt_u32(mask);
    // A shuffle stays within its half of the vector, so each half gets its own tails and counts its own long heads.
    const uint32_t by_half = uint16_t(tails) | tails >> _mm_popcnt_u32(uint16_t(mask)) << 16;
    return _mm256_shuffle_epi8(bytes_of_bits(by_half), _mm256_sub_epi8(is_long, running_sums_8(is_long))) & is_long;
}

// These tables unpack 16 heads, and are indexed by the starting bit and the width. A 16-bit lane picks the two bytes
// that hold its head, and a multiplication raises the head to the top of the lane.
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

// Reads the remainders as bytes, 32 to a vector, and returns where the tails end.
AVX2 unsigned read_remainders(const uint8_t* data, unsigned start, unsigned count, GolombCode code, __m256i* remainders) {
    const unsigned vectors = (count + 31) / 32;
    __m256i heads[4];
    for (unsigned i = 0; i < vectors; i++) {
        const __m256i early = unpack_16(data + 4 * i * code.width, start, code.width);
        const __m256i late = unpack_16(data + (4 * i + 2) * code.width, start, code.width);
        heads[i] = _mm256_permute4x64_epi64(_mm256_packus_epi16(early, late), 0xD8);
    }
    unsigned tail_at = start + count * code.width;
    if (!code.cutoff) {  // When m is a power of two every head is long, so the i-th tail belongs to the i-th head.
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

// Returns a mask of the first `count` bytes, or of all 32 if `count` is larger.
AVX2 __m256i first_bytes(unsigned count) {
    const __m256i lanes =
        _mm256_setr_epi64x(0x0706050403020100, 0x0F0E0D0C0B0A0908, 0x1716151413121110, 0x1F1E1D1C1B1A1918);
    return _mm256_cmpgt_epi8(_mm256_set1_epi8(count < 32 ? count : 32), lanes);
}

// Writes each quotient plus one as a byte, and 0 past `count`. Returns the bit after the quotients, or 0 if they run
// past the data or one is too large for a byte.
AVX2 unsigned read_unary_lengths(const uint8_t* data, size_t nbytes, unsigned start, unsigned count, __m256i* lengths) {
    alignas(32) uint8_t room[32 + 128 + 64];  // the offsets of the set bits, modulo 256
    uint8_t* const places = room + 32;
    const uint8_t* at = data + start / 8;
    const uint8_t* const limit = data + (nbytes < 4096 ? nbytes : 4096);
    uint8_t* next = places - _mm_popcnt_u32(_bzhi_u32(*at, start % 8));
    __m128i base = _mm_set1_epi8(-(start % 8));
    do {
        for (unsigned i = 0; i < 8; i++) {
            const size_t byte = *at++;
            _mm_storel_epi64((__m128i*)next, _mm_add_epi8(base, _mm_loadl_epi64((__m128i*)BYTE_TABLES.places[byte])));
            next += ones_in_byte(byte);
            base = _mm_add_epi8(base, _mm_set1_epi8(8));
        }
    } while (next < places + count && at < limit);
    if (next < places + count) return 0;
    places[-1] = -1;

    __m256i total = _mm256_setzero_si256();
    for (unsigned i = 0; i < count; i += 32) {
        lengths[i / 32] = _mm256_sub_epi8(load(places + i), load(places + i - 1)) & first_bytes(count - i);
        total = _mm256_add_epi64(total, sums_of_8_bytes(lengths[i / 32]));
    }
    // The last set bit lies in the last eight bytes that were read, unless a length has wrapped at 256.
    const unsigned end = start + sum_of_words(total);
    return end + 64 > 8 * size_t(at - data) && end <= 8 * nbytes ? end : 0;
}

#endif
