"""This reads one stored list. No stored number is trusted, so decoded ids always ascend and lie inside the universe."""

from gapindex.errors import MalformedListError

from gapindex.native.compiled cimport count_work
from gapindex.native.words cimport bit_length, prefetch
from gapindex.postings.skips cimport BlockBytes, block_from, end_of, gallop, key_of, open_skips, search_skips


cdef extern from *:
    "static thread_local uint64_t blocks_opened;"
    uint64_t blocks_opened


def blocks_decoded():
    """Return how many blocks this thread has decoded or read as a bitmap."""
    return blocks_opened


cdef int malformed() except -1 nogil:
    with gil:
        raise MalformedListError("a list's blocks do not agree with its skip table or its length")


cdef int open_list(EncodedList* ids, ListEntry entry, const BlockCodec* codec, uint64_t universe) except -1 nogil:
    if entry.count > universe or universe > <uint64_t>1 << 32 or (entry.nbytes and not entry.count):
        return malformed()
    if not open_skips(&ids.skips, entry.data, entry.nbytes, entry.count, bit_length(universe - 1)):
        return malformed()
    ids.count, ids.universe, ids.codec = entry.count, universe, codec
    ids.parameters = Parameters(golomb_code(entry.m), entry.anchor)
    return 0


cdef inline int count_blocks(uint64_t blocks) except -1 nogil:
    global blocks_opened
    blocks_opened += blocks
    return 0 if blocks_opened % 1024 >= blocks else count_work(1024 * 4 * BLOCK)


cdef inline int locate(
    const EncodedList* ids, size_t number, uint64_t start, uint64_t low, Block* block
) except -1 nogil:
    """Fill in `block`. The previous block's bytes end at `start`, and its ids end just below `low`."""
    cdef BlockBytes place = block_from(&ids.skips, number, start)
    cdef bint has_skips = ids.skips.block_count > 1
    cdef uint64_t high = <uint64_t>key_of(&ids.skips, number) + 1 if has_skips else ids.universe
    block[0] = Block(place.data, place.nbytes, min(<uint64_t>BLOCK, ids.count - number * BLOCK), has_skips, low, high)
    return 0 if place.data != NULL and low < high <= ids.universe else malformed()


cdef int open_block(const EncodedList* ids, size_t number, Block* block) except -1 nogil:
    count_blocks(1)
    if not number:
        return locate(ids, 0, 0, 0, block)
    return locate(ids, number, end_of(&ids.skips, number - 1), <uint64_t>key_of(&ids.skips, number - 1) + 1, block)


cdef int decode_block(const EncodedList* ids, size_t number, uint32_t* out) except -1 nogil:
    cdef Block block
    open_block(ids, number, &block)
    decode_opened(ids, &block, out)
    return block.count


cdef BlockWalk walk_blocks(const EncodedList* ids, uint64_t low, uint64_t high) noexcept nogil:
    cdef BlockWalk walk
    walk.source, walk.first, walk.end = ids, 0, ids.skips.block_count
    if walk.end > 1 and low:
        walk.first = search_skips(&ids.skips, 0, walk.end, low)
    if walk.end > 1 and high < ids.universe:
        walk.end = min(gallop(&ids.skips, walk.first, high - 1) + 1, walk.end)
    walk.following = walk.first
    return walk


cdef int next_block(BlockWalk* walk) except -1 nogil:
    cdef size_t number = walk.following
    cdef Block* block = &walk.block
    if number >= walk.end:
        return False
    walk.following += 1
    if number == walk.first:
        open_block(walk.source, number, block)
        return True
    if (number - walk.first) % 64 == 1:
        count_blocks(min(<size_t>64, walk.end - number))
    prefetch(block.data + 512)
    locate(walk.source, number, block.data + block.nbytes - walk.source.skips.blocks, block.high, block)
    return True


cdef int64_t decode_list(const EncodedList* ids, uint32_t* out) except -1 nogil:
    cdef BlockWalk walk = walk_blocks(ids, 0, ids.universe)
    cdef int64_t bits = 0
    while next_block(&walk):
        bits += decode_opened(ids, &walk.block, out)
        out += walk.block.count
    return bits


cdef void rewind(Cursor* cursor, const EncodedList* source) noexcept nogil:
    cursor.source = source
    cursor.next_block = cursor.count = 0


cdef int seek(Cursor* cursor, uint32_t target) except -1 nogil:
    cdef size_t block
    if cursor.count and cursor.ids[BLOCK - 1] >= target:
        return True
    block = gallop(&cursor.source.skips, cursor.next_block, target)
    if block == cursor.source.skips.block_count:
        return False
    cursor.count = decode_block(cursor.source, block, cursor.ids)
    cursor.next_block = block + 1
    fill_up(cursor.ids, cursor.count)
    return cursor.ids[BLOCK - 1] >= target


cdef unsigned place_in_block(const uint32_t* ids, uint32_t target) noexcept nogil:
    cdef unsigned place = 0, step = BLOCK // 2
    while step:
        place += step * (ids[place + step - 1] < target)
        step //= 2
    return place
