// What the Golomb kernels of every processor share.
#pragma once
#include <cstdint>

struct GolombCode {
    uint32_t m;
    uint32_t width;   // bits in a remainder's head
    uint32_t cutoff;  // a head from here up is long: it has a tail bit
};

// A block's values, split up for the writer.
struct GolombRuns {
    uint64_t head_pairs[64];  // the second of each pair is above the first
    uint32_t quotients[128];
    uint64_t tails[3];
    unsigned tail_count;
    uint64_t zeros;  // the sum of the quotients
};

struct Decoded {
    uint64_t end;   // the bit after the values; 0 where the bytes hold none
    uint64_t span;  // the sum of the values, each plus one
};
