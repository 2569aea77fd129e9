from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t

from gapindex.postings.bits cimport BLOCK, OVERRUN
from gapindex.postings.codecs.block_codec cimport Block, BlockCodec, Parameters, is_narrow
from gapindex.postings.skips cimport Skips


cdef struct ListEntry:
    # This is what the dictionary or a PostingList's header says of a list. SLACK readable bytes follow the data.
    const uint8_t* data
    size_t nbytes
    uint64_t count
    uint32_t m
    uint32_t anchor


cdef struct EncodedList:
    # This is an opened list. It owns nothing, so its holder must keep the bytes alive.
    Skips skips
    uint64_t count
    uint64_t universe
    const BlockCodec* codec
    Parameters parameters


cdef struct Cursor:
    # A cursor moves forwards through a list, one block at a time. Call `rewind` first, and then `seek`.
    const EncodedList* source
    size_t next_block  # the number of the block after the current one
    unsigned count  # This is the number of ids in the current block, or 0 before the first seek.
    uint32_t ids[BLOCK + OVERRUN]  # A short block is padded with its last id.


cdef struct BlockWalk:
    const EncodedList* source
    size_t first, end  # It visits these blocks.
    size_t following  # the number of the block after the current one
    Block block


# The functions below report a damaged list by raising MalformedListError.
cdef int malformed() except -1 nogil

# This reads only the start of the skip table. If it succeeds, the count is at most a fixed multiple of the bytes.
cdef int open_list(EncodedList* ids, ListEntry entry, const BlockCodec* codec, uint64_t universe) except -1 nogil

# Find a block's bytes and its range of ids. `number` must be below skips.block_count.
cdef int open_block(const EncodedList* ids, size_t number, Block* block) except -1 nogil

# Prepare to visit the blocks that may have ids in [low, high). `next_block` opens each, and says whether there was one.
cdef BlockWalk walk_blocks(const EncodedList* ids, uint64_t low, uint64_t high) noexcept nogil
cdef int next_block(BlockWalk* walk) except -1 nogil

# Both need room for OVERRUN extra ids. `decode_block` returns the count, and `decode_list` the bits without padding.
cdef int decode_block(const EncodedList* ids, size_t number, uint32_t* out) except -1 nogil
cdef int64_t decode_list(const EncodedList* ids, uint32_t* out) except -1 nogil

cdef void rewind(Cursor* cursor, const EncodedList* source) noexcept nogil

# Decode the block that has the first id of `target` or more, and return whether there is one. The cursor never moves
# backwards. Once a seek has passed the end, so does every seek to a later target.
cdef int seek(Cursor* cursor, uint32_t target) except -1 nogil

# Return the index of the first of BLOCK ids that is `target` or more. There must be one.
cdef unsigned place_in_block(const uint32_t* ids, uint32_t target) noexcept nogil


cdef inline int64_t decode_opened(const EncodedList* ids, const Block* block, uint32_t* out) except -1 nogil:
    cdef int64_t bits = ids.codec.decode(block, &ids.parameters, out)
    return bits if bits >= 0 else malformed()


cdef inline bint read_gaps(const EncodedList* ids, const Block* block, uint16_t* gaps) noexcept nogil:
    """Ask the codec for the block's BLOCK gaps, and say whether it wrote them."""
    return is_narrow(block) and ids.codec.gaps(block, &ids.parameters, gaps)


cdef inline void fill_up(uint32_t* ids, unsigned count) noexcept nogil:
    """Pad the ids to BLOCK by repeating the last one."""
    cdef unsigned i
    for i in range(count, BLOCK):
        ids[i] = ids[count - 1]
