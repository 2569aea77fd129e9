"""The anchor, which each list of one block passes on to the next. Any codec may count from it (docs/format.md)."""

from libc.stdint cimport int64_t, uint32_t, uint64_t

from gapindex.native.words cimport bit_length
from gapindex.postings.bits cimport BLOCK
from gapindex.postings.codecs.block_codec cimport RESTART_ROWS


cdef inline uint64_t step_between(uint64_t anchor, uint64_t id, uint64_t universe) noexcept nogil:
    """Return the shorter step from the anchor to the id, modulo the universe, as 0, 1, 2, 3... for 0, -1, 1, -2..."""
    cdef uint64_t up = id - anchor if id >= anchor else id + universe - anchor
    return 2 * up if 2 * up < universe else 2 * (universe - up) - 1


cdef inline int eighths_of_log(uint64_t value) noexcept nogil:
    cdef unsigned length = bit_length(value)
    return 8 * length + (value << 4 >> length & 7)


cdef unsigned choose_pivot(const uint32_t* ids, unsigned count, uint64_t universe, uint32_t anchor) noexcept nogil:
    """Return the index of an id that is near the anchor and follows a long gap, since that gap is not written."""
    cdef uint64_t gap
    cdef unsigned i, best = 0
    cdef int cost, least = 1 << 30
    for i in range(count):
        gap = ids[i] - ids[i - 1] if i else ids[0] + universe - ids[count - 1]
        cost = 10 * eighths_of_log(step_between(anchor, ids[i], universe) + 1) - 7 * eighths_of_log(gap)
        if cost < least:
            best, least = i, cost
    return best


cdef struct AnchorState:
    # This is a list's row in the dictionary, and the anchor that it counts from if it has only one block.
    size_t row
    uint32_t anchor


cdef inline void pass_list(AnchorState* state, const uint32_t* ids, size_t count, uint64_t universe) noexcept nogil:
    state.row += 1
    if state.row % RESTART_ROWS == 0:
        state.anchor = 0
    elif 0 < count <= BLOCK:
        state.anchor = ids[choose_pivot(ids, count, universe, state.anchor)]


def anchor_after(const int64_t[::1] starts, const uint32_t[::1] ids, uint64_t universe, tuple state):
    """Return the (row, anchor) after these lists, given the one before. Only the last restart interval is read."""
    cdef AnchorState at = AnchorState(state[0], state[1])
    cdef size_t i, count = starts.shape[0] - 1, unfinished = (at.row + count) % RESTART_ROWS
    if unfinished <= count:
        at = AnchorState(at.row + count - unfinished, 0)
    for i in range(count - min(count, unfinished), count):
        pass_list(&at, &ids[starts[i]] if starts[i] < starts[i + 1] else NULL, starts[i + 1] - starts[i], universe)
    return at.row, at.anchor
