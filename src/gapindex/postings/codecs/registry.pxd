from gapindex.postings.codecs.block_codec cimport BlockCodec


cdef const BlockCodec* codec_of(int id) except NULL
