// This defines the buckets of the adaptive codec (docs/format.md). These numbers are part of the format.
#pragma once
#include <algorithm>
#include <cstdint>

constexpr unsigned BUCKETS = 64, SHAPES = 64, SHAPED_BUCKETS = 24, WIDEST_BUCKET = 28;

// A bucket's width, in eighths of a bit, is the lower of two linear functions of its number. The head line gives the
// smallest gaps narrow buckets of their own. The body line moves with the block's scale. A flat body suits geometric
// gaps, and a rising one suits a heavy tail. A head of 400 has no effect.
struct Shape {
    int16_t m;  // the parameter of the Golomb code for bucket numbers
    int16_t head, head_slope, body, body_slope;
};

// A block with few values can choose only among the first few shapes.
static constexpr Shape SHAPE_TABLE[SHAPES] = {
    {4, 12, 24, -20, 0}, {1, -2, 4, -32, 3}, {2, 12, 400, -8, 0}, {4, 20, 8, -4, 0},
    {3, -6, 24, -4, 0}, {2, 12, 8, -24, 3}, {4, 20, 24, -12, 0}, {3, 400, 400, -20, 1},
    {4, 20, 400, -16, 0}, {4, 12, 24, -16, 1}, {2, -6, 36, -8, 1}, {4, 0, 24, -28, 2},
    {3, -6, 13, -8, 1}, {1, -6, 16, -4, 5}, {4, -6, 36, -12, 0}, {4, -6, 8, -28, 2},
    {3, 400, 400, -12, 0}, {3, 400, 400, -24, 2}, {3, -6, 8, -20, 2}, {1, 0, 36, -12, 8},
    {4, 20, 24, -20, 1}, {3, 0, 24, -12, 1}, {2, 20, 400, -8, 1}, {1, -6, 8, -12, 5},
    {2, 20, 13, -20, 3}, {3, 400, 400, -20, 2}, {2, -6, 8, -12, 2}, {3, 12, 10, -12, 1},
    {1, 400, 400, -4, 2}, {4, 6, 6, -16, 1}, {4, 12, 36, -12, 0}, {1, -6, 36, 4, 3},
    {4, 12, 24, -40, 3}, {3, 3, 3, -8, 0}, {3, 400, 400, -16, 1}, {3, -6, 16, -20, 2},
    {3, 12, 2, -8, 0}, {3, 0, 3, -12, 1}, {2, 20, 24, -16, 3}, {4, -6, 36, -20, 1},
    {1, 0, 24, -20, 8}, {4, 12, 24, -12, 0}, {3, -6, 10, -12, 1}, {2, 12, 24, -8, 1},
    {4, 6, 36, -12, 0}, {4, 3, 13, -16, 1}, {1, -6, 13, 4, 3}, {3, -6, 36, -8, 0},
    {4, 20, 10, -28, 2}, {1, 6, 36, 0, 1}, {3, -6, 8, -8, 1}, {4, -6, 8, -16, 1},
    {3, -6, 13, -28, 3}, {1, -6, 24, 8, 3}, {4, 12, 4, -16, 1}, {3, 20, 2, -8, 0},
    {1, -6, 400, 0, 2}, {3, 6, 10, -32, 3}, {4, 12, 13, -16, 1}, {4, 12, 36, -20, 1},
    {4, -6, 24, -32, 2}, {1, 3, 10, -4, 3}, {3, 20, 10, -12, 1}, {3, -2, 6, -16, 2},
};

// Bucket j holds the 2^widths[j] values from firsts[j] on.
struct alignas(64) Buckets {
    uint8_t widths[BUCKETS];
    uint8_t low_bytes[32], high_bytes[32];  // These are the two low bytes of firsts[j] + 1, for vector lookups.
    uint64_t firsts[BUCKETS];
};

static inline void lay_out_buckets(const Shape& shape, unsigned scale, Buckets* buckets) {
    int head = shape.head, body = 4 * scale + shape.body, width = 0;
    uint64_t first = 0;
    for (unsigned j = 0; j < BUCKETS; j++, head += shape.head_slope, body += shape.body_slope) {
        width = j < SHAPED_BUCKETS ? std::max(0, std::min(head, body)) / 8 : width + 1;
        width = std::min(width, int(WIDEST_BUCKET));
        buckets->firsts[j] = first;
        buckets->widths[j] = width;
        if (j < 32) buckets->low_bytes[j] = first + 1, buckets->high_bytes[j] = (first + 1) >> 8;
        first += uint64_t(1) << width;
    }
}
