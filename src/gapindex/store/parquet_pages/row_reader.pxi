"""Takes scattered rows out of any leaf column. It decodes only the pages that hold them, and caches those."""

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcmp, memcpy

from gapindex.native.compiled cimport Cached, ClockCache, count_work, look_up, vector
from gapindex.native.terms cimport Text
from gapindex.native.words cimport bit_length, load_word
from gapindex.store.parquet_pages.thrift cimport ByteReader, fail, take_byte, take_text


@cython.final
cdef class DecodedPage(Cached):
    cdef uint64_t first_row, end_row
    # A file's size or a null is the same in thousands of rows, which would fill the cache. Only the first is then kept.
    cdef bint is_uniform
    cdef vector[uint32_t] definitions, repetitions  # These are empty if no entry is null and there are no lists.
    cdef vector[uint32_t] level_starts, value_starts  # These are by row, and are empty whenever the levels are.
    cdef size_t width  # This is the size of each value, or 0 if `values.starts` divides them.
    cdef OwnedTexts values
    cdef DecodedPage dictionary  # If there is one, the values are 32-bit indices into it.

    cdef Text value_at(self, size_t i) noexcept:
        cdef uint32_t index
        if self.dictionary is not None:
            memcpy(&index, &self.values.text[4 * i], 4)
            return self.dictionary.value_at(index)
        if self.width:
            return Text(self.values.text.data() + self.width * i, self.width)
        return Text(self.values.text.data() + self.values.starts[i], self.values.starts[i + 1] - self.values.starts[i])

    cdef Py_ssize_t read_levels(self, ByteReader* page, LeafColumn leaf, size_t levels) except -1:
        """Read the levels and find where each row starts. Return the number of values."""
        cdef size_t i, values = 0
        read_level_runs(page, leaf.most_repetition, levels, self.repetitions)
        read_level_runs(page, leaf.most_definition, levels, self.definitions)
        if page.failed:
            return 0
        for i in range(self.definitions.size()):
            values += self.definitions[i] == leaf.most_definition
        if not leaf.most_repetition and (values == levels or not leaf.most_definition):
            self.definitions.clear()
            self.definitions.shrink_to_fit()
            return levels
        if not (values or leaf.most_repetition) and has_one_value(self.definitions.data(), 4 * levels, 4):
            self.is_uniform, levels = True, 1
            self.definitions.truncate(1)
            self.definitions.shrink_to_fit()
        values = 0
        for i in range(levels + 1):
            if i == levels or not leaf.most_repetition or not self.repetitions[i]:
                self.level_starts.push_back(i)
                self.value_starts.push_back(values)
            values += i < levels and self.definitions[i] == leaf.most_definition
        if not self.is_uniform and self.level_starts.size() - 1 != self.end_row - self.first_row:
            fail(page)
        return values

    cdef int read_values(self, ByteReader* page, LeafColumn leaf, int encoding, size_t count) except -1:
        cdef vector[uint32_t] indices
        cdef Text text
        cdef size_t i
        self.width = width_of(leaf)
        self.values.starts.push_back(0)
        if not count:
            pass
        elif encoding == RLE_DICTIONARY and self.dictionary is not None:
            read_runs(page, take_byte(page), count, indices)
            for i in range(indices.size()):
                if indices[i] >= self.dictionary.end_row:
                    fail(page)
            self.width = 4
            self.values.text.append(<uint8_t*>indices.begin(), <uint8_t*>indices.end())
        elif encoding == DELTA_BYTE_ARRAY and leaf.type == BYTE_ARRAY:
            read_front_coded(page, count, 0, count, &self.values)
        elif encoding == DELTA_BINARY_PACKED and leaf.type == INT64:
            self.values.text.resize_uninitialized(8 * (count + 3))
            read_deltas[uint64_t](page, count, <uint64_t*>self.values.text.data())
            self.values.text.truncate(8 * count)
        elif encoding != PLAIN:
            fail(page)
        elif leaf.type == BOOLEAN:
            text = take_text(page, (count + 7) // 8)
            for i in range(0 if page.failed else count):
                self.values.text.push_back(text.data[i // 8] >> i % 8 & 1)
        elif self.width:
            text = take_text(page, self.width * count)
            self.values.text.append(text.data, text.data + text.size)
        else:
            self.values.text.reserve(page.end - page.at)
            while self.values.starts.size() <= count and not page.failed:
                text = take_text(page, <uint32_t>load_word(take_text(page, 4).data))
                self.values.text.append(text.data, text.data + text.size)
                self.values.starts.push_back(self.values.text.size())
        return 0


cdef inline bint has_one_value(const void* values, size_t nbytes, size_t width) noexcept:
    return 0 < width <= nbytes and not memcmp(values, <const uint8_t*>values + width, nbytes - width)


cdef size_t width_of(LeafColumn leaf) noexcept:
    """A boolean is decoded to a byte. A byte array has no fixed width."""
    if leaf.type == FIXED_BYTE_ARRAY:
        return leaf.type_bytes
    return 1 if leaf.type == BOOLEAN else 4 if leaf.type in (INT32, FLOAT) else 0 if leaf.type == BYTE_ARRAY else 8


cdef int read_level_runs(ByteReader* page, unsigned most, size_t count, vector[uint32_t]& out) except -1:
    if not most:
        return 0
    cdef Text text = take_text(page, <uint32_t>load_word(take_text(page, 4).data))
    cdef ByteReader runs = ByteReader(text.data, text.data + text.size, False)
    read_runs(&runs, bit_length(most), count, out)
    if runs.failed:
        fail(page)
    return 0


@cython.final
cdef class TakenRows:
    """Some rows of a leaf column, in Arrow's layout. A slot is a value or a null in the innermost array."""

    cdef readonly size_t slots, nulls, width
    cdef vector[uint8_t] valid, data, definition_levels, repetition_levels
    cdef vector[int64_t] starts

    def __cinit__(self, size_t width, size_t rows):
        self.width = width
        self.data.reserve(min(width or 32, <size_t>32) * rows)
        self.definition_levels.reserve(rows)
        self.repetition_levels.reserve(rows)
        self.starts.reserve(rows + 1)
        self.starts.push_back(0)

    cdef int append(self, DecodedPage page, size_t row, LeafColumn leaf) except -1:
        cdef size_t level, value
        if page.definitions.empty():
            self.definition_levels.push_back(leaf.most_definition)
            self.repetition_levels.push_back(0)
            return self.add_slot(page.value_at(row), True)
        value = page.value_starts[row]
        for level in range(page.level_starts[row], page.level_starts[row + 1]):
            self.definition_levels.push_back(page.definitions[level])
            self.repetition_levels.push_back(page.repetitions[level] if leaf.most_repetition else 0)
            if page.definitions[level] == leaf.most_definition:
                self.add_slot(page.value_at(value), True)
                value += 1
            elif page.definitions[level] >= leaf.slot_definition:
                self.add_slot(Text(NULL, 0), False)
        return 0

    cdef int add_slot(self, Text value, bint is_valid) except -1:
        self.valid.resize(self.slots // 8 + 1)
        self.valid[self.slots // 8] |= is_valid << self.slots % 8
        self.slots, self.nulls = self.slots + 1, self.nulls + (not is_valid)
        if is_valid:
            self.data.append(value.data, value.data + value.size)
        else:
            self.data.resize(self.data.size() + self.width)
        self.starts.push_back(self.data.size())
        return count_work(20 + value.size)

    def validity(self):
        return bytes_of(self.valid.data(), self.valid.size()) if self.nulls else None

    def values(self):
        return bytes_of(self.data.data(), self.data.size())

    def offsets(self, bint large):
        """Give where each slot's bytes start. Raise OverflowError if that takes large offsets, and they are not."""
        if large:
            return bytes_of(self.starts.data(), 8 * self.starts.size())
        if self.data.size() >> 31:
            raise OverflowError
        cdef vector[uint32_t] small = vector[uint32_t](self.starts.size())
        cdef size_t i
        for i in range(small.size()):
            small[i] = self.starts[i]
        return bytes_of(small.data(), 4 * small.size())

    def levels(self):
        """Give a byte for each entry's definition level, and one for its repetition level."""
        cdef size_t count = self.definition_levels.size()
        return bytes_of(self.definition_levels.data(), count), bytes_of(self.repetition_levels.data(), count)


cdef inline bytes bytes_of(const void* data, size_t size):
    return (<const char*>data)[:size] if size else b""


@cython.final
cdef class RowReader:
    cdef readonly PageReader table
    cdef ClockCache cache
    cdef dict entries  # the cached pages

    def __init__(self, PageReader table not None, ClockCache cache not None):
        self.table, self.cache, self.entries = table, cache, {}

    cdef DecodedPage decoded(self, Page page, size_t column, bint is_dictionary):
        # A damaged file could name one page in two roles, so the key is the role.
        key = (<uint64_t>column << 33 | page.first_row) << 1 | is_dictionary
        cdef DecodedPage out = <DecodedPage>look_up(self.entries, key)
        if out is not None:
            return out
        out = DecodedPage.__new__(DecodedPage)
        cdef LeafColumn leaf = self.table.leaves[column]
        cdef vector[uint8_t] buffer
        page = self.table.with_header(page)
        cdef ByteReader reader = self.table.open_page(page, False, buffer)
        # Lists may have any number of levels. Room is made for them only as their runs are read.
        if page.levels < page.count or (page.levels > page.count and not leaf.most_repetition):
            fail(&reader)
        if page.encoding == RLE_DICTIONARY and not is_dictionary:
            out.dictionary = self.decoded(self.table.chunk_at(column, page.first_row).dictionary, column, True)
        out.first_row = 0 if is_dictionary else page.first_row
        out.end_row = out.first_row + page.count
        cdef size_t values = page.count if is_dictionary else out.read_levels(&reader, leaf, page.levels)
        out.read_values(&reader, leaf, PLAIN if is_dictionary else page.encoding, values)
        if reader.failed:
            raise self.table.file.damaged(f"the page at byte {page.start} does not hold its values")
        cdef vector[uint8_t]* text = &out.values.text
        if not is_dictionary and out.definitions.empty() and has_one_value(text.data(), text.size(), out.width):
            out.is_uniform = True
            text.truncate(out.width)
            text.shrink_to_fit()
        out.nbytes = 500 + out.values.text.capacity() + 8 * out.values.starts.capacity()
        out.nbytes += 4 * (out.definitions.capacity() + out.repetitions.capacity()) + 8 * out.level_starts.capacity()
        return <DecodedPage>self.cache.put(self.entries, key, out)

    def take(self, size_t column, const uint32_t[::1] rows not None):
        """Give these rows, in this order, of the leaf column with this number."""
        if column >= self.table.leaves.size():
            raise self.table.file.damaged("it has fewer columns than its schema says")
        cdef LeafColumn leaf = self.table.leaves[column]
        cdef TakenRows taken = TakenRows(width_of(leaf), rows.shape[0])
        cdef DecodedPage page = None
        cdef Py_ssize_t i
        if taken.width > MOST_ROWS:
            raise self.table.file.damaged("a column's values are wider than any that we write")
        for i in range(rows.shape[0]):
            if page is None or not page.first_row <= rows[i] < page.end_row:
                page = self.decoded(self.table.page_at(column, rows[i]), column, False)
            taken.append(page, 0 if page.is_uniform else rows[i] - page.first_row, leaf)
        return taken
