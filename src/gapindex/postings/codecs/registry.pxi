"""Every codec is included and registered here. That offers it to builds, the command, PostingList and `compare`."""

from gapindex.errors import MalformedListError
from gapindex.postings.options import CodecEntry

from libc.stdint cimport uint8_t, uint16_t, uint64_t

from gapindex.postings.codecs.block_codec cimport GOLOMB, Block, BlockCodec, Parameters

CODECS = {}  # This has the CodecEntry of each codec that can be written, by name.
CODECS_BY_ID = {}
cdef BlockCodec[256] registered


cdef const uint8_t* no_bitmap(const Block* block, const Parameters* given, uint64_t* scratch) noexcept nogil:
    return NULL


cdef bint no_gaps(const Block* block, const Parameters* given, uint16_t* gaps) noexcept nogil:
    return False


cdef int register(BlockCodec codec, entry) except -1:
    if codec.bitmap == NULL:
        codec.bitmap = no_bitmap
    if codec.gaps == NULL:
        codec.gaps = no_gaps
    if codec.details == NULL:
        codec.details = &RICE_DETAILS
    registered[<uint8_t>entry.id], CODECS_BY_ID[entry.id] = codec, entry
    if codec.encode != NULL:
        CODECS[entry.name] = entry
    return 0


cdef const BlockCodec* codec_of(int id) except NULL:
    if not 0 <= id < 256 or registered[id].decode == NULL:
        raise MalformedListError(f"no codec has the id {id}: upgrade gapindex")
    return &registered[id]


cdef int writable_id(int id) except -1:
    """Return the id of the codec to write with. A codec that is only read has a successor of the same name."""
    return id if codec_of(id).encode != NULL else CODECS[CODECS_BY_ID[id].name].id


include "golomb.pxi"
register(GOLOMB_CODEC, CodecEntry(GOLOMB, "golomb"))

include "adaptive_1.pxi"
register(ADAPTIVE_1_CODEC, CodecEntry(2, "adaptive"))

include "adaptive_details.pxi"
include "adaptive.pxi"
register(ADAPTIVE_CODEC, CodecEntry(3, "adaptive", leaves_last_ids=True, term_page_rows=2048, zstd_level=5))
