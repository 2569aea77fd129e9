from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t

from gapindex.native.vectors cimport vector
from gapindex.postings.codecs.block_codec cimport NARROW_SPAN, Block


cdef enum:
    WINDOW = 16384  # blocks share a window up to this span, which leaves room in the processor's first cache
    MARK_BYTES = NARROW_SPAN + 128  # for one block alone, in whole words of a bitmap


cdef struct Marks:
    # A window on a list: a byte for each id from `low` on, which has the stamp if a marked block has the id.
    uint64_t low  # a multiple of 64
    uint64_t high  # of the last block that was marked; `low` if none was
    uint8_t stamp
    size_t cleared  # the bytes that hold no stamp still to come
    vector[uint8_t] by_offset  # It has MARK_BYTES once a block is marked, which is too much for a small stack.


# Blocks are narrow, and come in order. Where `fits_window` is false, first empty the window: both of the next do.
cdef int mark_block(Marks* marks, const Block* block, const uint16_t* gaps) except -1 nogil

# As `filter_by_block`, for candidates that all lie in marked blocks.
cdef void filter_by_marks(
    Marks* marks, const uint32_t* candidates, const uint32_t* end, bint wanted, uint32_t** kept
) noexcept nogil

cdef void marks_into_bitmap(Marks* marks, uint64_t* words) noexcept nogil


cdef inline void start_marks(Marks* marks) noexcept nogil:
    marks.low = marks.high = marks.stamp = marks.cleared = 0


cdef inline bint fits_window(const Marks* marks, const Block* block) noexcept nogil:
    return marks.high <= block.low and block.high - marks.low <= WINDOW  # a damaged skip table may not ascend
