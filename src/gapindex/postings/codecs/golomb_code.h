// What the Golomb kernels of every processor share.
#pragma once
#include <cstdint>

struct GolombCode {
    uint32_t m;
    uint32_t width;   // bits in a remainder's head
    uint32_t cutoff;  // a head from here up is long: it has a tail bit
};

struct Decoded {
    uint64_t end;   // the bit after the values; 0 where the bytes hold none
    uint64_t span;  // the sum of the values, each plus one
};
