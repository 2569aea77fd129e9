"""Every codec by its stored id. A new one needs a module, an id in block_codec.pxd and options.py, and a line here."""

from gapindex.errors import MalformedListError

from gapindex.postings.codecs.block_codec cimport ADAPTIVE, ADAPTIVE_1, GOLOMB


cdef const BlockCodec* codec_of(int id) except NULL:
    if id == GOLOMB:
        return &GOLOMB_CODEC
    if id == ADAPTIVE:
        return &ADAPTIVE_CODEC
    if id == ADAPTIVE_1:
        return &ADAPTIVE_1_CODEC
    raise MalformedListError(f"no codec has the id {id}: upgrade gapindex")
