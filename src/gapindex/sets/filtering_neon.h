// These are group_of and filter_avx2 for NEON. It has no cheap movemask for a tree search, but can sum a vector.
#pragma once
#include <arm_neon.h>

#include <cstddef>
#include <cstdint>

// This holds the last id of each group of eight.
using Pivots = uint32x4x4_t;

static inline uint32x4_t last_of_groups(const uint32_t* ids) { return uint32x4_t{ids[7], ids[15], ids[23], ids[31]}; }

static inline Pivots pivots_of(const uint32_t* block) {
    return {{last_of_groups(block), last_of_groups(block + 32), last_of_groups(block + 64), last_of_groups(block + 96)}};
}

static inline size_t group_of(const Pivots& pivots, uint32_t candidate) {
    const uint32x4_t lanes = vdupq_n_u32(candidate), *const last = pivots.val;
    // A comparison that holds gives -1.
    return -8 * ptrdiff_t(vaddvq_s32((lanes > last[0]) + (lanes > last[1]) + (lanes > last[2]) + (lanes > last[3])));
}

static inline size_t filter_avx2(const uint32_t* block, const uint32_t* candidates, size_t count, int wanted,
                                 uint32_t** kept) {
    const Pivots pivots = pivots_of(block);
    const uint32_t last = block[127], kept_if_missing = !wanted;
    uint32_t* out = *kept;
    size_t i = 0;
    for (; i < count && candidates[i] <= last; i++) {
        const uint32_t candidate = candidates[i];
        const uint32x4_t lanes = vdupq_n_u32(candidate);
        const uint32x4x2_t group = vld1q_u32_x2(block + group_of(pivots, candidate));
        const uint32_t found = vmaxvq_u32(vceqq_u32(lanes, group.val[0]) | vceqq_u32(lanes, group.val[1]));
        *out = candidate;
        out += kept_if_missing ^ found >> 31;
    }
    *kept = out;
    return i;
}
