from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t

from gapindex.postings.bits cimport BLOCK, OVERRUN
from gapindex.postings.codecs.block_codec cimport Block, BlockCodec, Parameters, is_narrow
from gapindex.postings.skips cimport Skips


cdef struct ListEntry:
    # What the dictionary, or a PostingList's header, says of a list. SLACK readable bytes follow the data.
    const uint8_t* data
    size_t nbytes
    uint64_t count
    uint32_t m
    uint32_t anchor


cdef struct EncodedList:
    # A list's bytes, opened. It owns nothing: whoever keeps one keeps the bytes alive.
    Skips skips
    uint64_t count
    uint64_t universe
    const BlockCodec* codec
    Parameters parameters


cdef struct Cursor:
    # Moves forwards through a list a block at a time. `rewind` it, then `seek`.
    const EncodedList* source
    size_t next_block  # the one after the block in hand
    unsigned count  # of ids in the block in hand; 0 before the first seek
    uint32_t ids[BLOCK + OVERRUN]  # a short block is filled up with its last id


# Those that can fail raise MalformedListError, and no others.
cdef int malformed() except -1 nogil

# Reads only the skip table's head. Success bounds the count by a multiple of the bytes.
cdef int open_list(EncodedList* ids, ListEntry entry, const BlockCodec* codec, uint64_t universe) except -1 nogil

# Finds a block's bytes and range. `number` is below skips.block_count.
cdef int open_block(const EncodedList* ids, size_t number, Block* block) except -1 nogil
# The same for a walk through them all: `block` holds the one before, if there is one.
cdef int open_next_block(const EncodedList* ids, size_t number, Block* block) except -1 nogil

# Both need room for OVERRUN more ids than they give. The first returns its count, the second the bits less padding.
cdef int decode_block(const EncodedList* ids, size_t number, uint32_t* out) except -1 nogil
cdef int64_t decode_list(const EncodedList* ids, uint32_t* out) except -1 nogil

cdef void rewind(Cursor* cursor, const EncodedList* source) noexcept nogil

# Takes in hand the block with the first id of `target` or more, and says whether there is one. On a seek backwards
# the cursor stays where it is. Past the end it keeps saying no.
cdef int seek(Cursor* cursor, uint32_t target) except -1 nogil

# The place of the first of BLOCK ids that is `target` or more. There must be one.
cdef unsigned place_in_block(const uint32_t* ids, uint32_t target) noexcept nogil


cdef inline int64_t decode_opened(const EncodedList* ids, const Block* block, uint32_t* out) except -1 nogil:
    cdef int64_t bits = ids.codec.decode(block, &ids.parameters, out)
    return bits if bits >= 0 else malformed()


cdef inline bint read_gaps(const EncodedList* ids, const Block* block, uint16_t* gaps) noexcept nogil:
    """Say whether the codec gave the block's BLOCK gaps."""
    return is_narrow(block) and ids.codec.gaps(block, &ids.parameters, gaps)


cdef inline void fill_up(uint32_t* ids, unsigned count) noexcept nogil:
    """Make BLOCK ids of fewer, by repeating the last."""
    cdef unsigned i
    for i in range(count, BLOCK):
        ids[i] = ids[count - 1]
