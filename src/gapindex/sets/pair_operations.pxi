"""These compute the AND, OR, XOR and difference of two lists, and decode as little as they can."""

from libc.string cimport memcpy, memmove
from libcpp.algorithm cimport lower_bound, upper_bound

from gapindex.native.compiled cimport count_work
from gapindex.postings.bits cimport BLOCK, OVERRUN
from gapindex.postings.compiled cimport decode_block, decode_list
from gapindex.postings.skips cimport blocks_for, search_skips


cdef const uint32_t* ids_of_block(SortedIds ids, size_t number, uint32_t* buffer) except NULL nogil:
    if ids.compressed == NULL:
        return ids.array + number * BLOCK
    decode_block(ids.compressed, number, buffer)
    return buffer


cdef size_t block_with(SortedIds ids, uint32_t target) noexcept nogil:
    if ids.count <= BLOCK or target <= ids.first:
        return 0
    if ids.compressed == NULL:
        return (lower_bound(ids.array, ids.array + ids.count, target) - ids.array) // BLOCK
    return search_skips(&ids.compressed.skips, 0, ids.compressed.skips.block_count - 1, target)


cdef int append_blocks(SortedIds ids, size_t first, size_t end, Ids& out) except -1 nogil:
    cdef size_t number, start = out.size(), count = min(end * BLOCK, ids.count) - first * BLOCK
    if first == end:
        return 0
    out.resize_uninitialized(start + count + OVERRUN)
    if ids.compressed == NULL:
        memcpy(out.data() + start, ids.array + first * BLOCK, 4 * count)
    elif count == ids.count:
        decode_list(ids.compressed, out.data() + start)
    else:
        for number in range(first, end):
            decode_block(ids.compressed, number, out.data() + start + (number - first) * BLOCK)
    out.truncate(start + count)
    return 0


cdef struct BlockRange:
    size_t first
    size_t end


cdef inline BlockRange blocks_within(SortedIds ids, SortedIds other) noexcept nogil:
    """Return the blocks of `ids` that may have an id between the first and last ids of `other`."""
    return BlockRange(block_with(ids, other.first), block_with(ids, min(other.last, ids.last)) + 1)


cdef inline uint64_t ids_in(BlockRange blocks, SortedIds ids) noexcept nogil:
    return min(BLOCK * blocks.end, ids.count) - BLOCK * blocks.first


cdef int intersect(SortedIds left, IdSet left_set, SortedIds right, IdSet right_set, Ids& out) except -1 nogil:
    if not left.count or not right.count or left.last < right.first or right.last < left.first:
        return 0
    cdef BlockRange of_left = blocks_within(left, right), of_right = blocks_within(right, left)
    if ids_in(of_left, left) > ids_in(of_right, right):
        append_blocks(right, of_right.first, of_right.end, out)
        trim(out, left.first, left.last)
        return left_set.filter(out, True)
    append_blocks(left, of_left.first, of_left.end, out)
    trim(out, right.first, right.last)
    return right_set.filter(out, True)


cdef inline void trim(Ids& ids, uint32_t first, uint32_t last) noexcept nogil:
    cdef uint32_t* start = lower_bound(ids.begin(), ids.end(), first)
    cdef size_t count = upper_bound(start, ids.end(), last) - start
    if start != ids.begin():
        memmove(ids.begin(), start, 4 * count)
    ids.truncate(count)


cdef int combine_pair(
    SortedIds left, IdSet left_set, SortedIds right, IdSet right_set, unsigned keep, Ids& out
) except -1 nogil:
    cdef Ids others
    cdef BlockRange blocks = BlockRange(0, blocks_for(right.count))
    out.clear()
    if keep == BOTH:
        return intersect(left, left_set, right, right_set, out)
    if keep & RIGHT_ONLY and right.count > left.count:  # OR and XOR are symmetric, so put the longer list first.
        return combine_pair(right, right_set, left, left_set, keep, out)
    if keep == LEFT_ONLY:
        if not left.count or not right.count or left.last < right.first or right.last < left.first:
            return append_blocks(left, 0, blocks_for(left.count), out)
        blocks = blocks_within(right, left)
        if ids_in(blocks, right) > left.count:
            append_blocks(left, 0, blocks_for(left.count), out)
            return right_set.filter(out, False)

    # The left list is decoded into `out` itself, just far enough in that the merge never overwrites unread ids.
    append_blocks(right, blocks.first, blocks.end, others)
    cdef size_t lead = others.size() if keep & RIGHT_ONLY else 1
    out.reserve(lead + left.count + OVERRUN)
    out.resize_uninitialized(lead)
    append_blocks(left, 0, blocks_for(left.count), out)
    out.truncate(merge_arrays(out.data() + lead, left.count, others.data(), others.size(), keep, out.data()))
    return count_work(out.size())
