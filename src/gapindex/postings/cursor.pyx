"""Reading one stored list. No stored number is trusted: what comes out ascends and is inside the universe."""

from gapindex.errors import MalformedListError

from gapindex.native.interrupts cimport count_work
from gapindex.native.words cimport bit_length, prefetch
from gapindex.postings.codecs.adaptive_1 cimport decode_adaptive
from gapindex.postings.codecs.golomb cimport Decoded, decode_golomb, golomb_code
from gapindex.postings.skips cimport Block, block_from, end_of, gallop, last_id, open_skips


cdef extern from *:
    "static thread_local uint64_t blocks_opened;"
    uint64_t blocks_opened


def blocks_decoded():
    """How many blocks this thread has decoded or read as a bitmap."""
    return blocks_opened


cdef int malformed() except -1 nogil:
    with gil:
        raise MalformedListError("a list's blocks do not agree with its skip table or its length")


cdef int open_list(
    EncodedList* ids, const uint8_t* data, size_t nbytes, uint64_t count, uint32_t m, uint64_t universe
) except -1 nogil:
    """SLACK readable bytes must follow the data. Success bounds `count` by a multiple of `nbytes`."""
    if count > universe or universe > <uint64_t>1 << 32 or (nbytes and not count):
        return malformed()
    cdef size_t line
    for line in range(min(nbytes, <size_t>1024) // 64):  # a list is seldom in the cache, and is soon to be read
        prefetch(data + 64 * (line + 1))
    if not open_skips(&ids.skips, data, nbytes, count, bit_length(universe - 1)):
        return malformed()
    ids.count, ids.universe = count, universe
    ids.code = golomb_code(m) if m else Golomb(0, 0, 0)
    return 0


cdef inline int account_for(uint64_t blocks) except -1 nogil:
    global blocks_opened
    blocks_opened += blocks
    return 0 if blocks_opened % 1024 >= blocks else count_work(1024 * 4 * BLOCK)


cdef inline int locate(const EncodedList* ids, size_t block, uint64_t start, uint64_t low, Stretch* found) except -1 nogil:
    """Find a block's bytes and the range [low, high) of its ids, given where those of the block before end."""
    cdef Block place = block_from(&ids.skips, block, start)
    cdef uint64_t high = <uint64_t>last_id(&ids.skips, block) + 1 if ids.skips.block_count > 1 else ids.universe
    found[0] = Stretch(place.data, place.nbytes, low, high)
    return 0 if place.data != NULL and low < high <= ids.universe else malformed()


cdef inline int open_block(const EncodedList* ids, size_t block, Stretch* found) except -1 nogil:
    account_for(1)
    if not block:
        return locate(ids, 0, 0, 0, found)
    return locate(ids, block, end_of(&ids.skips, block - 1), <uint64_t>last_id(&ids.skips, block - 1) + 1, found)


cdef int open_stretch(const EncodedList* ids, size_t block, Stretch* stretch) except -1 nogil:
    """Needs m = 1 and a skip table."""
    open_block(ids, block, stretch)
    return 0 if (stretch.high - stretch.low + 7) // 8 == stretch.nbytes else malformed()


cdef inline int decode_found(const EncodedList* ids, size_t block, Stretch found, uint32_t* out) except -1 nogil:
    cdef unsigned count = min(<uint64_t>BLOCK, ids.count - block * BLOCK)
    cdef bint last_is_known = ids.skips.block_count > 1
    cdef Decoded decoded
    if ids.code.m:
        decoded = decode_golomb(found.data, found.nbytes, 0, count, ids.code, found.low, out)
        if not decoded.end or (decoded.end + 7) // 8 != found.nbytes:
            return malformed()
        if found.low + decoded.span > found.high or (last_is_known and found.low + decoded.span != found.high):
            return malformed()
        return count
    if last_is_known:
        found.high -= 1
    if not decode_adaptive(found.data, found.nbytes, count - last_is_known, found.low, found.high, out):
        return malformed()
    if last_is_known:
        out[count - 1] = found.high
    return count


cdef int decode_block(const EncodedList* ids, size_t block, uint32_t* out) except -1 nogil:
    """Return the number of ids."""
    cdef Stretch found
    open_block(ids, block, &found)
    return decode_found(ids, block, found, out)


cdef int decode_list(const EncodedList* ids, uint32_t* out) except -1 nogil:
    """`out` has room for the list and SPILL more."""
    cdef Stretch found = Stretch(ids.skips.blocks, 0, 0, 0)
    cdef size_t block
    for block in range(ids.skips.block_count):
        if block % 64 == 0:
            account_for(min(<size_t>64, ids.skips.block_count - block))
        locate(ids, block, found.data + found.nbytes - ids.skips.blocks, found.high, &found)
        prefetch(found.data + 512)
        decode_found(ids, block, found, out + block * BLOCK)
    return 0


cdef void rewind(Cursor* cursor, const EncodedList* source) noexcept nogil:
    cursor.source = source
    cursor.next_block = cursor.count = 0


cdef int seek(Cursor* cursor, uint32_t target) except -1 nogil:
    """Take in hand the block with the first id of `target` or more, and say whether there is one.

    A cursor only moves forwards: on a seek backwards it stays where it is. Past the end it keeps answering no.
    """
    cdef size_t block
    cdef unsigned i
    if cursor.count and cursor.ids[BLOCK - 1] >= target:
        return True
    block = gallop(&cursor.source.skips, cursor.next_block, target)
    if block == cursor.source.skips.block_count:
        return False
    cursor.count = decode_block(cursor.source, block, cursor.ids)
    cursor.next_block = block + 1
    for i in range(cursor.count, BLOCK):
        cursor.ids[i] = cursor.ids[cursor.count - 1]
    return cursor.ids[BLOCK - 1] >= target


cdef unsigned rank_in_block(const uint32_t* ids, uint32_t target) noexcept nogil:
    """The place of the first of BLOCK ids that is `target` or more. There must be one."""
    cdef unsigned rank = 0, step = BLOCK // 2
    while step:
        rank += step * (ids[rank + step - 1] < target)
        step //= 2
    return rank
