// These are the vector versions of the loops in phrase_kernels.pxi.
#pragma once
#include "gapindex/native/lanes_avx2.h"
#include "gapindex/postings/block_positions.h"

struct CandidateArrays {
    uint32_t* documents;
    uint32_t* positions;
    uint32_t* postings;
};

#if GAPINDEX_AVX2

template <bool HAS_FIRSTS>
AVX2 size_t list_with(BlockPositions block, CandidateArrays from, size_t count, uint32_t shift, CandidateArrays out) {
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        const Positions own = positions_of(block, from.positions[i] % 128, HAS_FIRSTS);
        const __m256i document = _mm256_set1_epi32(from.documents[i]), posting = _mm256_set1_epi32(from.postings[i]);
        const __m256i base = _mm256_set1_epi32(own.base - shift);
        size_t done = 0;
        do {
            store(out.documents + kept + done, document);
            store(out.postings + kept + done, posting);
            store(out.positions + kept + done, _mm256_sub_epi32(load(own.sums + done), base));
            done += 8;
        } while (__builtin_expect(done < own.count, 0));
        kept += own.count;
    }
    return kept;
}

template <bool HAS_FIRSTS>
AVX2 size_t match_with(BlockPositions block, CandidateArrays from, size_t count, uint32_t shift, CandidateArrays out) {
    size_t kept = 0, passed = 0;
    uint32_t long_posting = from.postings[0];
    for (size_t i = 0; i < count; i++) {
        Positions own = positions_of(block, from.postings[i] % 128, HAS_FIRSTS);
        const uint32_t position = from.positions[i];
        if (__builtin_expect(own.count > 8, 0)) {
            if (long_posting != from.postings[i]) long_posting = from.postings[i], passed = 0;
            while (passed + 8 < own.count && own.sums[passed + 7] - own.base + shift < position) passed += 8;
            own.sums += passed;
            own.count = own.count - passed < 8 ? own.count - passed : 8;
        }
        const __m256i equal = _mm256_cmpeq_epi32(load(own.sums), _mm256_set1_epi32(own.base + position - shift));
        out.documents[kept] = from.documents[i];
        out.positions[kept] = position;
        kept += _bzhi_u32(_mm256_movemask_ps(_mm256_castsi256_ps(equal)), own.count) != 0;
    }
    return kept;
}

AVX2 size_t list_positions_avx2(BlockPositions block, CandidateArrays from, size_t count, uint32_t shift,
                                CandidateArrays out) {
    return (block.firsts ? list_with<true> : list_with<false>)(block, from, count, shift, out);
}

AVX2 size_t match_positions_avx2(BlockPositions block, CandidateArrays from, size_t count, uint32_t shift,
                                 CandidateArrays out) {
    return (block.firsts ? match_with<true> : match_with<false>)(block, from, count, shift, out);
}

#else
#define list_positions_avx2 nullptr
#define match_positions_avx2 nullptr
#endif
