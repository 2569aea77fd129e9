"""Marks record a block's ids as one byte each, straight from its gaps and without an array of ids.

Setting a byte takes one store, while setting a bit would wait for the word that the previous id changed. Each span of
ids is marked with a new byte value, its stamp, so the bytes need clearing only once in 255 spans.
"""

from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memset

from gapindex.native.compiled cimport vector
from gapindex.postings.bits cimport BLOCK
from gapindex.postings.codecs.block_codec cimport NARROW_SPAN, Block


cdef enum:
    SHARED_SPAN = 16384  # Blocks share a span of up to this many ids, which leaves room in the L1 cache.
    MARK_BYTES = NARROW_SPAN + 128  # This holds the widest single block, rounded out to whole words of a bitmap.


cdef struct Marks:
    # A span has a byte for each id from `low` on. The byte equals `stamp` if a marked block has that id.
    uint64_t low  # a multiple of 64
    uint64_t high  # This is where the last marked block ends, or `low` if the span is empty.
    uint8_t stamp
    size_t cleared  # This many leading bytes have been cleared since the stamp last wrapped round.
    vector[uint8_t] by_offset  # It has MARK_BYTES once a block is marked, which is too much for a small stack.


cdef inline void start_marks(Marks* marks) noexcept nogil:
    marks.low = marks.high = marks.stamp = marks.cleared = 0


cdef inline bint fits_span(const Marks* marks, const Block* block) noexcept nogil:
    return marks.high <= block.low and block.high - marks.low <= SHARED_SPAN  # A damaged skip table may not ascend.


cdef extern from "gapindex/sets/marks_avx2.h" nogil:
    void gather_marks_avx2(const uint8_t* marks, uint8_t stamp, size_t count, uint64_t* words)

cdef void (*gather_marks)(const uint8_t* marks, uint8_t stamp, size_t count, uint64_t* words) noexcept nogil


cdef inline size_t words_in_use(const Marks* marks) noexcept nogil:
    return (marks.high - marks.low + 63) // 64


# Blocks must be narrow and in order. Unless `fits_span` holds, first empty the span with one of the next two functions.
cdef int mark_block(Marks* marks, const Block* block, const uint16_t* gaps) except -1 nogil:
    if marks.high == marks.low:
        marks.by_offset.resize_uninitialized(MARK_BYTES)
        marks.low = block.low // 64 * 64
        marks.stamp += 1
        if not marks.stamp:
            marks.stamp, marks.cleared = 1, 0
    marks.high = block.high
    cdef uint8_t* by_offset = marks.by_offset.data()
    if 64 * words_in_use(marks) > marks.cleared:
        memset(by_offset + marks.cleared, 0, 64 * words_in_use(marks) - marks.cleared)
        marks.cleared = 64 * words_in_use(marks)
    cdef uint8_t stamp = marks.stamp
    cdef size_t i, j, offset = block.low - marks.low - 1  # Every gap is at least 1.
    for i in range(BLOCK // 16):
        for j in range(16):
            offset += gaps[16 * i + j]
            by_offset[offset] = stamp
    return 0


# Filter candidates that all lie in marked blocks, as `filter_by_block` does, and empty the span.
cdef void filter_by_marks(
    Marks* marks, const uint32_t* candidates, const uint32_t* end, bint wanted, uint32_t** kept
) noexcept nogil:
    cdef uint32_t* out = kept[0]
    cdef const uint8_t* by_offset = marks.by_offset.data()
    cdef uint32_t[4] ids
    cdef bint[4] is_kept
    cdef size_t i, low = marks.low
    cdef uint8_t stamp = marks.stamp
    while end - candidates >= 4:  # All four are loaded first, so that no load waits for a store's address.
        for i in range(4):
            ids[i] = candidates[i]
            is_kept[i] = (by_offset[ids[i] - low] == stamp) == wanted
        for i in range(4):
            out[0] = ids[i]
            out += is_kept[i]
        candidates += 4
    for i in range(<size_t>(end - candidates)):
        out[0] = candidates[i]
        out += (by_offset[candidates[i] - low] == stamp) == wanted
    kept[0], marks.high = out, marks.low


cdef void marks_into_bitmap(Marks* marks, uint64_t low, uint64_t* words) noexcept nogil:
    """The bitmap starts at the id `low`."""
    if marks.high > marks.low:
        gather_marks(marks.by_offset.data(), marks.stamp, words_in_use(marks), words + (marks.low - low) // 64)
    marks.high = marks.low


gather_marks = gather_marks_avx2  # Only the vector kernels read gaps, so nothing is marked without them.
