from gapindex.postings.codecs.block_codec cimport BlockCodec


cdef const BlockCodec* codec_of(int id) except NULL
cdef int writable_id(int id) except -1
