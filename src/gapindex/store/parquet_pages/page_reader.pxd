from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from gapindex.native.compiled cimport Cached, ClockCache, vector
from gapindex.store.parquet_pages.thrift cimport ByteReader


cdef struct Page:
    int64_t start  # where its bytes start in the file, after the header
    int64_t stored_bytes
    int64_t plain_bytes
    int encoding
    bint is_compressed
    uint64_t first_row
    uint64_t count  # This counts the rows, and is less than `levels` only in a column of lists.
    uint64_t levels
    uint32_t bare_level_bytes  # A page of version 2 starts with its levels, uncompressed and without their length.


cdef struct LeafColumn:
    # A column of lists or structs is stored as its leaves. Each entry of a leaf has two levels, which say how many of
    # the optional and the repeated fields above it are present.
    int type
    size_t type_bytes
    unsigned most_definition
    unsigned most_repetition
    unsigned slot_definition  # An entry with a lower level is a null or empty list, which has no item.


cdef struct ColumnChunk:
    int64_t start
    int64_t nbytes
    int compression
    int64_t offset_index  # This says where the pages are, without a walk through them. It is 0 if there is none.
    int64_t offset_index_bytes
    # These two are filled in once the pages' headers have been read.
    vector[Page] pages
    Page dictionary


cdef class DictionaryPage(Cached):
    cdef vector[int64_t] values


cdef class PageReader:
    cdef readonly CheckedFile file
    cdef readonly dict metadata
    cdef readonly uint64_t rows
    cdef list names  # by column
    cdef vector[LeafColumn] leaves
    cdef vector[uint64_t] first_rows  # each row group's first row, and then the number of rows
    cdef vector[ColumnChunk] chunks  # by row group, and then by column
    cdef dict entries  # the cached dictionary pages

    cdef int read_schema(self, ByteReader* footer, LeafColumn above, size_t depth) except -1
    cdef int read_row_group(self, ByteReader* footer) except -1
    cdef int read_metadata(self, ByteReader* footer) except -1
    cdef int list_pages(self, ColumnChunk* chunk, uint64_t first_row, uint64_t end_row) except -1
    cdef int locate_pages(self, ColumnChunk* chunk, uint64_t first_row, uint64_t end_row) except -1
    cdef Page with_header(self, Page page) except *
    cdef ByteReader open_page(self, Page page, bint has_levels, vector[uint8_t]& buffer) except *

    cpdef Py_ssize_t column(self, str name) except -1
    cdef size_t group_of(self, uint64_t row) except? 0
    cdef ColumnChunk* chunk_at(self, size_t column, uint64_t row) except NULL
    cdef Page page_at(self, size_t column, uint64_t row) except *
    cdef DictionaryPage read_dictionary(self, Page page, ClockCache cache)
    # Each of these appends the rows [first, end), none of which may be null. A `cache` keeps the dictionary pages. The
    # reader must not own the cache: a cached item may own the reader, and that cycle would keep the file open after its
    # index is closed.
    cdef int read_integers(
        self, size_t column, uint64_t first, uint64_t end, vector[int64_t]& out, ClockCache cache
    ) except -1
    cdef int expect_group(self, size_t group, size_t first_column, size_t end_column) except -1
    cdef int read_strings(self, size_t column, uint64_t first, uint64_t end, OwnedTexts* out) except -1
