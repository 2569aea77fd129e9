from gapindex.postings.codecs.block_codec cimport BlockCodec


cdef BlockCodec ADAPTIVE_1_CODEC
