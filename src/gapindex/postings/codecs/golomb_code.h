// The Golomb kernels of every processor share these structs.
#pragma once
#include <cstdint>

struct GolombCode {
    uint32_t m;
    uint32_t width;   // bits in a remainder's head
    uint32_t cutoff;  // A head of this value or more is long, which means that it has a tail bit.
};

// This holds a block's values, split into heads, tails and quotients for the writer.
struct GolombRuns {
    uint64_t head_pairs[64];  // The second head of each pair is in the bits above the first.
    uint32_t quotients[128];
    uint64_t tails[3];
    unsigned tail_count;
    uint64_t zeros;  // the sum of the quotients
};

struct Decoded {
    uint64_t end;   // This is the bit after the values, or 0 if they could not be read.
    uint64_t span;  // the sum of the values, each plus one
};
