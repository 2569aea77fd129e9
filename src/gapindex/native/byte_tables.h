// What kernels look up by one byte of a bit mask.
#pragma once
#include <cstdint>

struct ByteTables {
    alignas(16) uint16_t places[256][8];  // where the ones are
    uint8_t ranks[256][8];                // how many ones lie below each bit
    uint8_t ones[256];

    constexpr ByteTables() : places(), ranks(), ones() {
        for (unsigned byte = 0; byte < 256; byte++) {
            unsigned rank = 0;
            for (unsigned place = 0; place < 8; place++) {
                ranks[byte][place] = rank;
                if (byte >> place & 1) places[byte][rank++] = place;
            }
            ones[byte] = rank;
        }
    }
};

static constexpr ByteTables BYTE_TABLES;
