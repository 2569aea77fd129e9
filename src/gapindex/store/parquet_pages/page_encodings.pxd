from libc.stdint cimport int64_t, uint8_t

from gapindex.native.compiled cimport vector
from gapindex.native.terms cimport Texts
from gapindex.store.parquet_pages.thrift cimport ByteReader


cdef enum:
    PADDING = 16  # This many readable bytes must follow a page.


cdef struct OwnedTexts:
    vector[uint8_t] text
    vector[int64_t] starts  # There is one more start than there are strings.


# Each of these takes a page of values and appends those in [first, end). A malformed page sets `page.failed`.
cdef int read_plain(ByteReader* page, size_t count, size_t first, size_t end, vector[int64_t]& out) except -1 nogil
cdef int read_indices(
    ByteReader* page, vector[int64_t]& dictionary, size_t first, size_t end, vector[int64_t]& out
) except -1 nogil
cdef int read_front_coded(ByteReader* page, size_t count, size_t first, size_t end, OwnedTexts* out) except -1 nogil


cdef inline Texts texts_in(OwnedTexts* strings) noexcept nogil:
    return Texts(strings.starts.data(), strings.text.data(), strings.starts.size() - 1)
