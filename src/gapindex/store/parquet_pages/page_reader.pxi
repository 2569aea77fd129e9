"""Reads rows of a column from the pages that hold them. Every byte is checked first, and no length is trusted.

Checking and decompressing let other threads run. So a chunk's pages are listed in a local vector, and stored once.
"""

import zstandard

cimport cython
from cpython.buffer cimport PyBUF_READ, PyBUF_WRITE
from cpython.memoryview cimport PyMemoryView_FromMemory
from libc.string cimport memcmp, memset
from libcpp.algorithm cimport upper_bound

from gapindex.native.compiled cimport look_up, take_offsets
from gapindex.native.terms cimport Text, Texts, text_at
from gapindex.native.words cimport load_word
from gapindex.store.parquet_pages.thrift cimport (
    BINARY,
    IS_FALSE,
    LIST,
    STRUCT,
    ThriftField,
    fail,
    next_field,
    next_other_field,
    skip_value,
    take_binary,
    take_integers,
    take_structs,
    take_text,
)


cdef enum:  # These are the numbers that parquet.thrift gives to the fields of structs, and then to enums' values.
    FILE_SCHEMA = 2, FILE_ROW_GROUPS = 4, FILE_METADATA = 5
    SCHEMA_TYPE = 1, SCHEMA_TYPE_BYTES = 2, SCHEMA_REPETITION = 3, SCHEMA_NAME = 4, SCHEMA_CHILDREN = 5
    GROUP_COLUMNS = 1, GROUP_ROW_COUNT = 3
    CHUNK_METADATA = 3, CHUNK_OFFSET_INDEX = 4, CHUNK_OFFSET_INDEX_BYTES = 5
    PAGE_LOCATIONS = 1, LOCATION_START = 1, LOCATION_BYTES = 2, LOCATION_FIRST_ROW = 3
    CHUNK_CODEC = 4, CHUNK_BYTES = 7, CHUNK_FIRST_DATA = 9, CHUNK_DICTIONARY = 11
    PAGE_TYPE = 1, PAGE_PLAIN_BYTES = 2, PAGE_STORED_BYTES = 3, PAGE_OF_DATA = 5, PAGE_OF_DICTIONARY = 7
    PAGE_OF_DATA_V2 = 8
    VALUES_COUNT = 1, VALUES_ENCODING = 2
    V2_ENCODING = 4, V2_DEFINITION_BYTES = 5, V2_REPETITION_BYTES = 6, V2_IS_COMPRESSED = 7
    REQUIRED = 0, REPEATED = 2, UNCOMPRESSED = 0, ZSTD = 6, DATA_PAGE = 0, DICTIONARY_PAGE = 2, DATA_PAGE_V2 = 3
    BOOLEAN = 0, INT32 = 1, INT64 = 2, FLOAT = 4, DOUBLE_FLOAT = 5, BYTE_ARRAY = 6, FIXED_BYTE_ARRAY = 7
    PLAIN = 0, DELTA_BINARY_PACKED = 5, DELTA_BYTE_ARRAY = 7, RLE_DICTIONARY = 8


cdef enum:
    # No row group of ours has more rows. A run can encode any number of rows, so the file's size does not bound them.
    MOST_ROWS = 1 << 16
    MOST_NESTING = 100
    UNREAD_HEADER = -1  # This is the encoding of a page that is known only from the offset index.

# Decompressors are reused, since making one takes as long as reading a small page. Threads cannot share one.
cdef list idle_decompressors = []


cdef inline bytes as_bytes(Text text):
    return text.data[:text.size]


cdef inline bint starts_after(const uint64_t& row, const Page& page) noexcept:
    return row < page.first_row


cdef int decompress(Text stored, size_t plain_bytes, vector[uint8_t]& out) except -1:
    """Append up to `plain_bytes` to `out`. It grows only as data arrives, since that size may be false."""
    cdef size_t before = out.size(), room = 0, size = 0
    decompressor = idle_decompressors.pop() if idle_decompressors else zstandard.ZstdDecompressor()
    frame = decompressor.stream_reader(PyMemoryView_FromMemory(<char*>stored.data, stored.size, PyBUF_READ))
    while size == room and room < plain_bytes:
        room = min(plain_bytes, 2 * room + (1 << 17))
        out.resize_uninitialized(before + room + PADDING)
        free = PyMemoryView_FromMemory(<char*>out.data() + before + size, room - size, PyBUF_WRITE)
        size += <size_t>frame.readinto(free)
    out.truncate(before + size)
    if plain_bytes <= 1 << 17:  # A larger frame may have left the decompressor holding a large buffer.
        idle_decompressors.append(decompressor)
    return 0


@cython.final
cdef class DictionaryPage(Cached):
    pass


@cython.final
cdef class PageReader:
    def __init__(self, CheckedFile file not None):
        self.file, self.metadata, self.names, self.entries = file, {}, [], {}
        cdef const uint8_t* tail = file.checked(file.size - 8, file.size)
        cdef int64_t size = <uint32_t>load_word(tail)
        cdef ByteReader footer = ByteReader(file.checked(file.size - 8 - size, file.size), tail, False)
        cdef ThriftField field = ThriftField(0, 0)
        self.first_rows.push_back(0)
        while next_field(&footer, &field):
            if field.type != LIST or field.id not in (FILE_SCHEMA, FILE_ROW_GROUPS, FILE_METADATA):
                skip_value(&footer, field.type, 0)
                continue
            count = take_structs(&footer)
            if field.id == FILE_SCHEMA:  # The first element is the root, and reading it reads all the others.
                self.read_schema(&footer, LeafColumn(0, 0, 0, 0, 0), 0)
                continue
            for _ in range(count):
                if field.id == FILE_ROW_GROUPS:
                    self.read_row_group(&footer)
                else:
                    self.read_metadata(&footer)
        self.rows = self.first_rows.back()
        if footer.failed or memcmp(tail + 4, b"PAR1", 4):
            raise file.damaged("it does not end in a Parquet footer")
        if self.chunks.size() != (self.first_rows.size() - 1) * len(self.names):
            raise file.damaged("its row groups do not have its columns")

    cdef int read_schema(self, ByteReader* footer, LeafColumn above, size_t depth) except -1:
        cdef int64_t[16] integers
        cdef ThriftField field = ThriftField(0, 0)
        memset(integers, 0, sizeof(integers))
        name = b""
        while next_other_field(footer, &field, integers):
            if field.id == SCHEMA_NAME and field.type == BINARY:
                name = as_bytes(take_binary(footer))
            else:
                skip_value(footer, field.type, 0)
        above.type, above.type_bytes = integers[<int>SCHEMA_TYPE], <uint32_t>integers[<int>SCHEMA_TYPE_BYTES]
        above.most_definition += depth and integers[<int>SCHEMA_REPETITION] != REQUIRED
        if depth and integers[<int>SCHEMA_REPETITION] == REPEATED:
            above.most_repetition, above.slot_definition = above.most_repetition + 1, above.most_definition
        if depth > MOST_NESTING:
            fail(footer)
        if not integers[<int>SCHEMA_CHILDREN]:
            self.names.append(name.decode("utf-8", "replace"))
            self.leaves.push_back(above)
        while integers[<int>SCHEMA_CHILDREN] > 0 and not footer.failed:
            integers[<int>SCHEMA_CHILDREN] -= 1
            self.read_schema(footer, above, depth + 1)
        return 0

    cdef int read_row_group(self, ByteReader* footer) except -1:
        cdef int64_t[16] integers
        cdef ThriftField field = ThriftField(0, 0)
        memset(integers, 0, sizeof(integers))
        while next_other_field(footer, &field, integers):
            if field.id != GROUP_COLUMNS or field.type != LIST:
                skip_value(footer, field.type, 0)
                continue
            for _ in range(take_structs(footer)):
                self.chunks.resize(self.chunks.size() + 1)
                read_chunk(footer, &self.chunks.back())
        if not 0 <= integers[<int>GROUP_ROW_COUNT] <= MOST_ROWS:
            fail(footer)
        self.first_rows.push_back(self.first_rows.back() + integers[<int>GROUP_ROW_COUNT])
        return 0

    cdef int read_metadata(self, ByteReader* footer) except -1:
        cdef ThriftField field = ThriftField(0, 0)
        pair = {}
        while next_field(footer, &field):
            if field.type == BINARY:
                pair[field.id] = as_bytes(take_binary(footer))
            else:
                skip_value(footer, field.type, 0)
        self.metadata[pair.get(1)] = pair.get(2)
        return 0

    cpdef Py_ssize_t column(self, str name) except -1:
        try:
            return self.names.index(name)
        except ValueError:
            raise self.file.damaged(f"it has no column {name!r}") from None

    cdef size_t group_of(self, uint64_t row) except? 0:
        if row >= self.rows:
            raise self.file.damaged(f"it has no row {row}")
        return upper_bound(self.first_rows.begin(), self.first_rows.end(), row) - self.first_rows.begin() - 1

    cdef ColumnChunk* chunk_at(self, size_t column, uint64_t row) except NULL:
        cdef size_t group = self.group_of(row)
        cdef ColumnChunk* chunk = &self.chunks[group * self.leaves.size() + column]
        if chunk.pages.empty() and chunk.offset_index:
            self.locate_pages(chunk, self.first_rows[group], self.first_rows[group + 1])
        elif chunk.pages.empty():
            self.list_pages(chunk, self.first_rows[group], self.first_rows[group + 1])
        return chunk

    cdef Page page_at(self, size_t column, uint64_t row) except *:
        cdef ColumnChunk* chunk = self.chunk_at(column, row)
        return (upper_bound(chunk.pages.begin(), chunk.pages.end(), row, starts_after) - 1)[0]

    cdef int list_pages(self, ColumnChunk* chunk, uint64_t first_row, uint64_t end_row) except -1:
        cdef const uint8_t* start = self.file.checked(chunk.start, <uint64_t>chunk.start + chunk.nbytes)
        cdef ByteReader reader = ByteReader(start, start + chunk.nbytes, False)
        cdef vector[Page] pages
        cdef Page page, dictionary = Page(0, 0, 0, PLAIN, False, 0, 0, 0, 0)
        cdef int64_t kind
        while reader.at < reader.end:
            page.is_compressed = chunk.compression == ZSTD
            kind = read_page_header(&reader, &page)
            page.start, page.first_row = chunk.start + (reader.at - start), first_row
            take_text(&reader, page.stored_bytes)
            page.count = page.levels
            if kind == DICTIONARY_PAGE and page.count <= MOST_ROWS:
                dictionary = page
            elif kind == DATA_PAGE and 0 < page.count <= end_row - first_row:
                pages.push_back(page)
                first_row += page.count
            else:
                fail(&reader)
        if reader.failed or first_row != end_row or chunk.compression not in (UNCOMPRESSED, ZSTD):
            raise self.file.damaged(f"the pages from byte {chunk.start} are not those of its footer")
        if chunk.pages.empty():
            chunk.pages.swap(pages)
            chunk.dictionary = dictionary
        return 0

    cdef int locate_pages(self, ColumnChunk* chunk, uint64_t first_row, uint64_t end_row) except -1:
        """List the pages from the offset index, which reads none of them."""
        cdef int64_t end = <uint64_t>chunk.offset_index + chunk.offset_index_bytes
        cdef const uint8_t* start = self.file.checked(chunk.offset_index, end)
        cdef ByteReader reader = ByteReader(start, start + chunk.offset_index_bytes, False)
        cdef ThriftField field = ThriftField(0, 0)
        cdef int64_t[16] integers
        cdef vector[Page] pages
        cdef Page page = Page(0, 0, 0, UNREAD_HEADER, chunk.compression == ZSTD, 0, 0, 0, 0)
        memset(integers, 0, sizeof(integers))
        if next_field(&reader, &field) and field.id == PAGE_LOCATIONS and field.type == LIST:
            for _ in range(take_structs(&reader)):
                take_integers(&reader, integers)
                page.start, page.stored_bytes = integers[<int>LOCATION_START], integers[<int>LOCATION_BYTES]
                page.first_row = first_row + <uint32_t>integers[<int>LOCATION_FIRST_ROW]
                page.count = end_row - page.first_row
                if pages.size() and pages.back().first_row < page.first_row < end_row:
                    pages[pages.size() - 1].count = page.first_row - pages.back().first_row
                elif pages.size() or page.first_row != first_row:
                    fail(&reader)
                pages.push_back(page)
        if reader.failed or pages.empty():
            raise self.file.damaged(f"the offset index at byte {chunk.offset_index} does not list its pages")
        if chunk.pages.empty():
            chunk.pages.swap(pages)
        return 0

    cdef Page with_header(self, Page page) except *:
        if page.encoding != UNREAD_HEADER:
            return page
        cdef const uint8_t* start = self.file.checked(page.start, <uint64_t>page.start + page.stored_bytes)
        cdef ByteReader reader = ByteReader(start, start + page.stored_bytes, False)
        cdef int64_t kind = read_page_header(&reader, &page)
        if kind != DATA_PAGE or reader.failed or page.stored_bytes != reader.end - reader.at:
            raise self.file.damaged(f"no page starts at byte {page.start}")
        page.start += reader.at - start
        return page

    cdef ByteReader open_page(self, Page page, bint has_levels, vector[uint8_t]& buffer) except *:
        """Decompress the page into `buffer`, and give a reader of its values."""
        cdef int64_t end = <uint64_t>page.start + page.stored_bytes
        cdef Text stored = Text(self.file.checked(page.start, end), page.stored_bytes)
        cdef uint32_t bare = page.bare_level_bytes
        buffer.clear()
        if bare:  # The levels get their length, as in version 1.
            buffer.append(<const uint8_t*>&bare, <const uint8_t*>&bare + 4)
            buffer.append(stored.data, stored.data + bare)
            stored = Text(stored.data + bare, stored.size - bare)
        if not page.is_compressed:
            buffer.append(stored.data, stored.data + stored.size)
        else:
            try:
                decompress(stored, page.plain_bytes - bare, buffer)
            except zstandard.ZstdError as error:
                raise self.file.damaged(f"the page at byte {page.start}: {error}") from None
        buffer.resize(buffer.size() + PADDING)
        cdef ByteReader reader = ByteReader(buffer.data(), buffer.end() - PADDING, False)
        # The levels say which rows are null. They are skipped: with nulls there are too few values, which is noticed.
        if has_levels:
            take_text(&reader, <uint32_t>load_word(take_text(&reader, 4).data))
        return reader

    cdef DictionaryPage read_dictionary(self, Page page, ClockCache cache):
        """Give a dictionary page. A damaged one comes out empty, so that every index into it is refused."""
        cdef DictionaryPage dictionary = <DictionaryPage>look_up(self.entries, page.start)
        if dictionary is not None:
            return dictionary
        cdef vector[uint8_t] buffer
        cdef ByteReader reader = self.open_page(page, False, buffer)
        dictionary = DictionaryPage.__new__(DictionaryPage)
        read_plain(&reader, page.count, 0, page.count, dictionary.values)
        dictionary.nbytes = 300 + 8 * dictionary.values.capacity()
        return dictionary if cache is None else <DictionaryPage>cache.put(self.entries, page.start, dictionary)

    cdef int read_integers(
        self, size_t column, uint64_t first, uint64_t end, vector[int64_t]& out, ClockCache cache
    ) except -1:
        """Append the rows' values, and say whether they all had one."""
        cdef vector[uint8_t] buffer
        cdef DictionaryPage dictionary = None
        cdef ByteReader reader
        cdef Page page, in_hand = Page(-1, 0, 0, PLAIN, False, 0, 0, 0, 0)
        cdef uint64_t last
        while first < end:
            page = self.page_at(column, first)
            reader, last = self.open_page(page, False, buffer), min(end - page.first_row, page.count)
            if self.leaves[column].most_definition and has_nulls(&reader, page.count):
                return False
            if page.encoding == RLE_DICTIONARY:
                if in_hand.start != self.chunk_at(column, first).dictionary.start:
                    in_hand = self.chunk_at(column, first).dictionary
                    dictionary = self.read_dictionary(in_hand, cache)
                read_indices(&reader, dictionary.values, first - page.first_row, last, out)
            else:
                read_plain(&reader, page.count, first - page.first_row, last, out)
            if reader.failed or page.encoding not in (PLAIN, RLE_DICTIONARY):
                raise self.file.damaged(f"the page at byte {page.start} does not hold its integers")
            first = page.first_row + last
        return True

    cdef int read_strings(self, size_t column, uint64_t first, uint64_t end, OwnedTexts* out) except -1:
        cdef vector[uint8_t] buffer
        cdef ByteReader reader
        cdef Page page
        cdef uint64_t last
        if out.starts.empty():
            out.starts.push_back(0)
        while first < end:
            page = self.with_header(self.page_at(column, first))
            reader = self.open_page(page, self.leaves[column].most_definition, buffer)
            last = min(end - page.first_row, page.count)
            read_front_coded(&reader, page.count, first - page.first_row, last, out)
            if reader.failed or page.encoding != DELTA_BYTE_ARRAY:
                raise self.file.damaged(f"the page at byte {page.start} does not hold its strings")
            first = page.first_row + last
        return 0

    cdef int expect_group(self, size_t group, size_t first_column, size_t end_column) except -1:
        """Expect these columns of a row group, or for a column that has an offset index, only that."""
        cdef ColumnChunk* chunk
        cdef size_t column
        for column in range(first_column, end_column if self.file.is_remote else 0):
            chunk = &self.chunks[group * self.leaves.size() + column]
            if chunk.offset_index:
                self.file.expect(chunk.offset_index, <uint64_t>chunk.offset_index + chunk.offset_index_bytes)
            else:
                self.file.expect(chunk.start, <uint64_t>chunk.start + chunk.nbytes)
        return 0

    def expect_column(self, str name not None):
        for group in range(self.first_rows.size() - 1):
            self.expect_group(group, self.column(name), self.column(name) + 1)

    def expect_rows(self, const uint32_t[::1] rows not None, str name=None):
        """Expect the pages of these rows, in one column or in all."""
        cdef size_t column, first = self.column(name) if name else 0, end = first + 1 if name else self.leaves.size()
        cdef Py_ssize_t i, count = rows.shape[0] if self.file.is_remote else 0
        cdef int64_t last_start = -1
        cdef Page page
        for group in {self.group_of(rows[i]) for i in range(count)}:
            self.expect_group(group, first, end)
        for column in range(first, end):
            for i in range(count):
                if self.chunks[self.group_of(rows[i]) * self.leaves.size() + column].offset_index:
                    page = self.page_at(column, rows[i])
                    if page.start != last_start:
                        self.file.expect(page.start, <uint64_t>page.start + page.stored_bytes)
                        last_start = page.start

    def integers(self, str name not None, uint64_t first, uint64_t end):
        """Give None if a page of these rows has a null."""
        cdef vector[int64_t] values
        values.reserve(min(end - first, <uint64_t>MOST_ROWS))
        return take_offsets(values) if self.read_integers(self.column(name), first, end, values, None) else None

    def strings(self, str name not None, uint64_t first, uint64_t end):
        cdef OwnedTexts strings
        self.read_strings(self.column(name), first, end, &strings)
        cdef Texts texts = texts_in(&strings)
        return [as_bytes(text_at(&texts, i)) for i in range(texts.count)]


cdef void read_chunk(ByteReader* footer, ColumnChunk* chunk) noexcept:
    cdef int64_t[16] outer, integers
    cdef ThriftField field = ThriftField(0, 0)
    memset(outer, 0, sizeof(outer))
    memset(integers, 0, sizeof(integers))
    while next_other_field(footer, &field, outer):
        if field.id == CHUNK_METADATA and field.type == STRUCT:
            take_integers(footer, integers)
        else:
            skip_value(footer, field.type, 0)
    chunk.start = integers[<int>CHUNK_DICTIONARY] or integers[<int>CHUNK_FIRST_DATA]
    chunk.nbytes, chunk.compression = integers[<int>CHUNK_BYTES], integers[<int>CHUNK_CODEC]
    chunk.offset_index, chunk.offset_index_bytes = outer[<int>CHUNK_OFFSET_INDEX], outer[<int>CHUNK_OFFSET_INDEX_BYTES]


cdef int64_t read_page_header(ByteReader* reader, Page* page) noexcept:
    """Return the page's type. With pyarrow 27, earlier releases wrote data pages of version 2, but no lists."""
    cdef int64_t[16] header, values
    cdef ThriftField inner, field = ThriftField(0, 0)
    memset(header, 0, sizeof(header))
    memset(values, 0, sizeof(values))
    while next_other_field(reader, &field, header):
        if field.id in (PAGE_OF_DATA, PAGE_OF_DATA_V2, PAGE_OF_DICTIONARY) and field.type == STRUCT:
            inner = ThriftField(0, 0)
            while next_other_field(reader, &inner, values):
                if inner.id == V2_IS_COMPRESSED and inner.type == IS_FALSE:
                    page.is_compressed = False
                skip_value(reader, inner.type, 0)
        else:
            skip_value(reader, field.type, 0)
    cdef bint is_v2 = header[<int>PAGE_TYPE] == DATA_PAGE_V2
    cdef int64_t bare = values[<int>V2_DEFINITION_BYTES] if is_v2 else 0
    page.stored_bytes, page.plain_bytes = header[<int>PAGE_STORED_BYTES], header[<int>PAGE_PLAIN_BYTES]
    page.levels, page.bare_level_bytes = values[<int>VALUES_COUNT], <uint32_t>bare
    page.encoding = <uint8_t>values[<int>V2_ENCODING if is_v2 else <int>VALUES_ENCODING]
    if not 0 <= bare <= min(page.plain_bytes, page.stored_bytes) or page.plain_bytes >= 1LL << 31:
        fail(reader)
    if is_v2 and values[<int>V2_REPETITION_BYTES]:
        fail(reader)
    return DATA_PAGE if is_v2 else header[<int>PAGE_TYPE]
