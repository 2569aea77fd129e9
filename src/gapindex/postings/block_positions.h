// This finds one document's positions among those of a block, for the vector kernels and the portable code alike.
#pragma once
#include <cstddef>
#include <cstdint>

// All three are running sums modulo 2^32, so only their differences matter.
struct BlockPositions {
    const uint32_t* ends;    // of the frequencies
    const uint32_t* sums;    // of the gaps
    const uint32_t* firsts;  // of the documents' first positions, or null if those are among the gaps
};

// These are a term's ascending positions in one document. The i-th is sums[i] - base.
struct Positions {
    const uint32_t* sums;
    uint32_t count;
    uint32_t base;
};

// If the first positions are apart, the sum before a document's later gaps stands in for its first.
static inline Positions positions_of(const BlockPositions& block, size_t slot, bool has_firsts) {
    const uint32_t* const sums = block.sums + block.ends[slot] - (has_firsts ? slot : 0);
    const uint32_t count = block.ends[slot + 1] - block.ends[slot];
    if (has_firsts) return {sums, count, *sums - (block.firsts[slot + 1] - block.firsts[slot] - 1)};
    return {sums + 1, count, *sums + 1};
}
