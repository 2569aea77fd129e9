"""This stores a permutation in little more than log2(N!) bits, and in fewer if it has ascending runs.

Each value is stored as the step up from the one before, modulo N. Reordering leaves short ascending runs, whose steps
are small, so the bucket code of the adaptive codec suits them (docs/format.md).
"""

from gapindex.postings.bits cimport BLOCK, OVERRUN, put
from gapindex.postings.codecs.block_codec cimport Decoded
from gapindex.postings.skips cimport BlockBytes, Skips, block_at, blocks_for, open_skips


def encode_permutation(const uint32_t[::1] rows):
    cdef ListWriter writer = ListWriter()
    cdef uint32_t steps[BLOCK]
    cdef uint64_t count = rows.shape[0], span, following
    cdef size_t number, i, size
    with nogil:
        for number in range(blocks_for(count)):
            size, span, following = min(<uint64_t>BLOCK, count - number * BLOCK), 0, 0
            for i in range(size):
                steps[i] = (rows[number * BLOCK + i] + count - following) % count
                span += <uint64_t>steps[i] + 1
                following = rows[number * BLOCK + i] + 1
            put(&writer.blocks, scale_of(span, size), 8)
            put_buckets(&writer.blocks, steps, size, scale_of(span, size))
            writer.end_block(0)
        writer.end_list(0, 0)
    return writer.finish().data


cdef int decode_rows(const Skips* skips, size_t number, uint64_t count, uint32_t* rows) except -1 nogil:
    cdef uint32_t sums[1 + BLOCK + OVERRUN]
    cdef BlockBytes block = block_at(skips, number)
    cdef size_t i, size = min(<uint64_t>BLOCK, count - number * BLOCK)
    cdef uint64_t row, following = 0
    if not block.nbytes or block.data[0] >= SCALES:
        return malformed()
    cdef Decoded decoded = decode_buckets(block.data + 1, block.nbytes - 1, 0, size, block.data[0], 1, sums + 1)
    if not decoded.end or (decoded.end + 7) // 8 != block.nbytes - 1:
        return malformed()
    sums[0] = 0
    for i in range(size):
        row = following + <uint32_t>(sums[i + 1] - sums[i] - 1)
        row -= count if row >= count else 0
        if row >= count:
            return malformed()
        rows[i], following = row, row + 1
    return 0


cdef int permute(const uint8_t* data, size_t nbytes, uint64_t count, uint32_t* ids, size_t total) except -1 nogil:
    """Replace each id by its value in the stored permutation. This is fastest when the ids ascend."""
    cdef uint32_t rows[BLOCK]
    cdef Skips skips
    cdef size_t i, decoded = <size_t>-1
    if not open_skips(&skips, data, nbytes, count, 0):
        return malformed()
    for i in range(total):
        if ids[i] >= count:
            return malformed()
        if ids[i] // BLOCK != decoded:
            decoded = ids[i] // BLOCK
            decode_rows(&skips, decoded, count, rows)
        ids[i] = rows[ids[i] % BLOCK]
    return 0
