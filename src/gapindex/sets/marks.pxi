"""From a block's gaps straight to a byte for each of its ids, with no ids in between.

A byte takes one store, where a bit would wait for the word that the id before it changed. Each span has a new stamp,
so the bytes are cleared once in 255 spans.
"""

from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memset

from gapindex.native.compiled cimport vector
from gapindex.postings.bits cimport BLOCK
from gapindex.postings.codecs.block_codec cimport NARROW_SPAN, Block


cdef enum:
    SHARED_SPAN = 16384  # blocks share a span up to this span, which leaves room in the processor's first cache
    MARK_BYTES = NARROW_SPAN + 128  # for one block alone, in whole words of a bitmap


cdef struct Marks:
    # A span on a list: a byte for each id from `low` on, which has the stamp if a marked block has the id.
    uint64_t low  # a multiple of 64
    uint64_t high  # of the last block that was marked; `low` if none was
    uint8_t stamp
    size_t cleared  # the bytes that hold no stamp still to come
    vector[uint8_t] by_offset  # It has MARK_BYTES once a block is marked, which is too much for a small stack.


cdef inline void start_marks(Marks* marks) noexcept nogil:
    marks.low = marks.high = marks.stamp = marks.cleared = 0


cdef inline bint fits_span(const Marks* marks, const Block* block) noexcept nogil:
    return marks.high <= block.low and block.high - marks.low <= SHARED_SPAN  # a damaged skip table may not ascend


cdef extern from "gapindex/sets/marks_avx2.h" nogil:
    void gather_marks_avx2(const uint8_t* marks, uint8_t stamp, size_t count, uint64_t* words)

cdef void (*gather_marks)(const uint8_t* marks, uint8_t stamp, size_t count, uint64_t* words) noexcept nogil


cdef inline size_t words_in_use(const Marks* marks) noexcept nogil:
    return (marks.high - marks.low + 63) // 64


# Blocks are narrow, and come in order. Where `fits_span` is false, first empty the span: both of the next do.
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
    cdef size_t i, j, offset = block.low - marks.low - 1  # a gap is one at least
    for i in range(BLOCK // 16):
        for j in range(16):
            offset += gaps[16 * i + j]
            by_offset[offset] = stamp
    return 0


# As `filter_by_block`, for candidates that all lie in marked blocks.
cdef void filter_by_marks(
    Marks* marks, const uint32_t* candidates, const uint32_t* end, bint wanted, uint32_t** kept
) noexcept nogil:
    cdef uint32_t* out = kept[0]
    cdef const uint8_t* by_offset = marks.by_offset.data()
    cdef uint32_t[4] ids
    cdef bint[4] is_kept
    cdef size_t i, low = marks.low
    cdef uint8_t stamp = marks.stamp
    while end - candidates >= 4:  # all four are loaded before any is stored, so that no load waits to learn where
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


cdef void marks_into_bitmap(Marks* marks, uint64_t* words) noexcept nogil:
    if marks.high > marks.low:
        gather_marks(marks.by_offset.data(), marks.stamp, words_in_use(marks), words + marks.low // 64)
    marks.high = marks.low


gather_marks = gather_marks_avx2  # Only the vector kernels read gaps, so nothing is marked without them.
