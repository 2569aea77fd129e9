# The skip table has each block's key and end, bit-packed. A list of one block has no table.
# The key of a block of ids is its last id, and that of a block of frequencies is its maximum. Positions have no keys.

from libc.stdint cimport uint8_t, uint32_t, uint64_t

from gapindex.native.words cimport low_bits
from gapindex.postings.bits cimport BLOCK, bits_at


cdef struct Skips:
    size_t block_count
    const uint8_t* entries
    unsigned key_bits
    unsigned end_bits
    const uint8_t* blocks
    size_t nbytes  # the size of the blocks, without the table


cdef struct BlockBytes:
    const uint8_t* data  # This is NULL if the table points outside the list.
    size_t nbytes


cdef inline size_t blocks_for(uint64_t count) noexcept nogil:
    return (count + BLOCK - 1) // BLOCK


cdef inline bint open_skips(
    Skips* skips, const uint8_t* data, size_t nbytes, uint64_t count, unsigned key_bits
) noexcept nogil:
    """Open the skip table of a list of `count` items, and say whether the bytes have room for it."""
    skips[0] = Skips(blocks_for(count), data + 1, key_bits, 0, data, nbytes)
    if skips.block_count <= 1:
        return True
    skips.end_bits = data[0]
    cdef size_t table_bytes = 1 + (skips.block_count * (key_bits + skips.end_bits) + 7) // 8
    if skips.end_bits > 56 or table_bytes > nbytes:
        return False
    skips.blocks += table_bytes
    skips.nbytes -= table_bytes
    return True


cdef inline uint32_t key_of(const Skips* skips, size_t block) noexcept nogil:
    return bits_at(skips.entries, block * (skips.key_bits + skips.end_bits)) & low_bits(skips.key_bits)


cdef inline uint64_t end_of(const Skips* skips, size_t block) noexcept nogil:
    return bits_at(skips.entries, block * (skips.key_bits + skips.end_bits) + skips.key_bits) & low_bits(skips.end_bits)


cdef inline BlockBytes block_from(const Skips* skips, size_t block, uint64_t start) noexcept nogil:
    """Return a block's bytes. `start` is where the previous block ends."""
    if skips.block_count == 1:
        return BlockBytes(skips.blocks, skips.nbytes)
    cdef uint64_t end = end_of(skips, block)
    if start > end or end > skips.nbytes or (block + 1 == skips.block_count and end != skips.nbytes):
        return BlockBytes(NULL, 0)
    return BlockBytes(skips.blocks + start, end - start)


cdef inline BlockBytes block_at(const Skips* skips, size_t block) noexcept nogil:
    return block_from(skips, block, end_of(skips, block - 1) if block else 0)


cdef inline size_t search_skips(const Skips* skips, size_t block, size_t beyond, uint32_t target) noexcept nogil:
    """Return the first block in [block, beyond) whose key is `target` or more, or `beyond` if there is none."""
    cdef size_t half, count = beyond - block
    while count > 1:
        half = count // 2
        block += half * (key_of(skips, block + half - 1) < target)
        count -= half
    return block + (count > 0 and key_of(skips, block) < target)


cdef inline size_t gallop(const Skips* skips, size_t block, uint32_t target) noexcept nogil:
    """Return the first block from `block` on that may hold an id of `target` or more, or block_count if none may."""
    if skips.block_count == 1:
        return block
    cdef size_t step = 1, beyond = block
    while beyond < skips.block_count and key_of(skips, beyond) < target:
        block = beyond + 1
        beyond += step
        step *= 4
    return search_skips(skips, block, min(beyond, skips.block_count), target)
