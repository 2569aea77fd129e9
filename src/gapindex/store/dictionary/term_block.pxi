"""Holds consecutive rows of the dictionary in memory, and finds a term's list among them."""

cimport cython
from libcpp.algorithm cimport upper_bound

from gapindex.native.compiled cimport take_bytes, take_ids, take_offsets
from gapindex.native.terms cimport compare, count_below, sort_key, text_at
from gapindex.native.words cimport prefetch
from gapindex.postings.bits cimport BLOCK, OVERRUN
from gapindex.postings.codecs.block_codec cimport RESTART_ROWS, MALFORMED, Block
from gapindex.postings.compiled cimport decode_details, decode_list, malformed, open_list, open_values


cdef enum:
    # Every so many terms has a sort key. The keys stay in the processor's cache, where the terms would not.
    KEY_STRIDE = 8


cdef int read_whole(
    PageReader table, str name, uint64_t first, uint64_t end, vector[int64_t]& out, ClockCache cache
) except -1:
    if not table.read_integers(table.column(name), first, end, out, cache):
        raise table.file.damaged(f"a value of {name} is missing")
    return 0


cdef int read_counts(
    PageReader table, str name, uint64_t first, uint64_t end, vector[uint32_t]& out, ClockCache cache
) except -1:
    cdef vector[int64_t] values
    cdef size_t row
    cdef int64_t any_bit = 0
    read_whole(table, name, first, end, values, cache)
    out.resize_uninitialized(values.size())
    for row in range(values.size()):
        out[row] = values[row]
        any_bit |= values[row]
    if any_bit >> 32:
        raise table.file.damaged(f"a value of {name} does not fit in 32 bits")
    return 0


@cython.final
cdef class Extents:
    """Says where the lists of a block's rows lie in one file."""

    cdef int read_m(self) except -1:
        cdef vector[uint32_t] m
        if self.m.empty():
            read_counts(self.table, self.m_column, self.first_row, self.first_row + self.starts.size() - 1, m, None)
        if self.m.empty():  # Another thread may have come first.
            self.m.swap(m)
        return 0

    cdef int entry_at(self, size_t row, uint64_t df, uint32_t m, ListEntry* entry) except -1:
        cdef int64_t start = self.starts[row], end = self.starts[row + 1]
        entry[0] = ListEntry(self.file.checked_list(start, end), end - start, df, m, 0)
        return 0

    cdef int details_at(self, size_t row, uint64_t df, DetailList* details) except -1:
        cdef ListEntry entry
        if self.codec.has_m:
            self.read_m()
        self.entry_at(row, df, self.m[row] if self.codec.has_m else 0, &entry)
        return open_values(details, entry, self.codec, self.maximum_bits)


cdef Extents read_extents(
    PageReader table, uint64_t first, uint64_t end, columns, CheckedFile file, int64_t offset, ClockCache cache
):
    """`columns` is a ListFile, and the first row's list starts at `offset`. An extent is checked when it is used."""
    cdef Extents extents = Extents.__new__(Extents)
    cdef size_t row
    extents.file, extents.table, extents.m_column, extents.first_row = file, table, columns.m, first
    extents.starts.reserve(end - first + 1)
    extents.starts.push_back(offset)
    read_whole(table, columns.nbytes, first, end, extents.starts, cache)
    cdef uint64_t* starts = <uint64_t*>extents.starts.data()
    cdef uint64_t total = offset
    for row in range(1, extents.starts.size()):
        total += starts[row]
        starts[row] = total
    return extents


@cython.final
cdef class ListCoding:
    """Holds what all of a segment's lists of ids have in common."""


cdef TermBlock read_terms(PageReader table, uint64_t first, uint64_t end, ListCoding coding):
    """Read the rows [first, end). There must be one at least, and `first` must start a restart interval."""
    cdef TermBlock block = TermBlock.__new__(TermBlock)
    table.read_strings(table.column("term"), first, end, &block.strings)
    block.take_strings()
    block.coding = coding
    return block


@cython.final
cdef class TermBlock(Cached):
    cdef int take_strings(self) except -1:
        """Make `strings` the block's terms."""
        cdef size_t row
        self.terms = texts_in(&self.strings)
        self.keys.resize_uninitialized((self.terms.count + KEY_STRIDE - 1) // KEY_STRIDE)
        for row in range(self.keys.size()):
            self.keys[row] = sort_key(text_at(&self.terms, row * KEY_STRIDE))
        self.nbytes = 500 + self.strings.text.capacity() + 9 * self.terms.count
        return 0

    cdef int add_ids(self, Extents ids, ClockCache cache) except -1:
        cdef vector[uint32_t] df
        read_counts(ids.table, "df", ids.first_row, ids.first_row + self.terms.count, df, cache)
        if self.ids is None:  # Another thread may have come first.
            if self.coding.codec.next_anchor != NULL:
                self.anchors.resize_uninitialized(self.terms.count)
                self.anchors_known.resize(self.terms.count // RESTART_ROWS + 1)
            self.df.swap(df)
            self.ids = ids
            cache.grow(self, 16 * self.terms.count + 4 * self.anchors.size())
        return 0

    cdef size_t rows_below(self, Text term) noexcept:
        cdef uint64_t key = sort_key(term)
        cdef size_t low = count_keys_below(self.keys, key), high = low
        if high < self.keys.size() and self.keys[high] == key:
            high = upper_bound(self.keys.begin() + low, self.keys.end(), key) - self.keys.begin()
        low = (low - 1) * KEY_STRIDE + 1 if low else 0
        if self.ids is not None:  # Prefetch what `list_at` will need, so that it arrives while the terms are compared.
            prefetch(self.ids.starts.data() + low)
            prefetch(self.ids.m.data() + min(low, self.ids.m.size()))
            prefetch(self.df.data() + low)
        return count_below(&self.terms, term, low, min(high * KEY_STRIDE, self.terms.count))

    cdef Py_ssize_t find(self, Text term) noexcept:
        """Give the term's row, or -1."""
        cdef size_t row = self.rows_below(term)
        return <Py_ssize_t>row if row < self.terms.count and compare(text_at(&self.terms, row), term) == 0 else -1

    cdef int learn_m(self) except -1:
        cdef uint32_t* m_by_df = self.coding.m_by_df
        cdef size_t row, df
        self.ids.read_m()
        for row in range(self.df.size()):
            df = self.df[row]
            if df <= BLOCK:
                if m_by_df[df] and m_by_df[df] != self.ids.m[row] + 1:
                    raise self.ids.table.file.damaged(f"two lists of {df} ids differ in m")
                m_by_df[df] = self.ids.m[row] + 1
        return 0

    cdef inline int64_t m_at(self, size_t row) except -1:
        """Give the row's m. Short lists with the same df have the same m, so the column often need not be read."""
        if self.ids.m.empty():
            if self.df[row] <= BLOCK and self.coding.m_by_df[self.df[row]]:
                return self.coding.m_by_df[self.df[row]] - 1
            self.learn_m()
        return self.ids.m[row]

    cdef int open_row(self, size_t row, uint32_t anchor, EncodedList* ids) except -1:
        cdef ListEntry entry
        self.ids.entry_at(row, self.df[row], self.m_at(row), &entry)
        entry.anchor = anchor
        return open_list(ids, entry, self.coding.codec, self.coding.universe)

    cdef int64_t anchor_at(self, size_t row) except -1:
        """Work the row's anchor out from the last known one. Threads that do so at once write the same values."""
        cdef size_t interval = row // RESTART_ROWS, at = interval * RESTART_ROWS + self.anchors_known[interval]
        cdef int64_t anchor = self.anchors[min(at, row)] if min(at, row) % RESTART_ROWS else 0
        cdef EncodedList ids
        cdef Block block
        while at < row:
            if 0 < self.df[at] <= BLOCK:
                self.open_row(at, anchor, &ids)
                block = Block(ids.skips.blocks, ids.skips.nbytes, ids.count, False, 0, ids.universe)
                anchor = ids.codec.next_anchor(&block, &ids.parameters)
                if anchor == MALFORMED:
                    malformed()
            at += 1
            self.anchors[at], self.anchors_known[interval] = anchor, at % RESTART_ROWS
        return anchor

    cdef int list_at(self, size_t row, EncodedList* ids) except -1:
        return self.open_row(row, self.anchor_at(row) if self.df[row] <= BLOCK and self.anchors.size() else 0, ids)

    def __len__(self):
        return self.terms.count

    def term_at(self, size_t row):
        if row >= self.terms.count:
            raise IndexError(row)
        return as_bytes(text_at(&self.terms, row))

    def text(self):
        """Give a copy of the terms, as their starts and their bytes."""
        cdef OwnedTexts copy
        copy.starts.copy_from(self.strings.starts)
        copy.text.copy_from(self.strings.text)
        return take_offsets(copy.starts), take_bytes(copy.text)

    def counts(self):
        cdef vector[uint32_t] copy
        copy.copy_from(self.df)
        return take_ids(copy)

    def offsets(self):
        """For each file of lists that is in use, give where each row's list starts and where the last one ends."""
        cdef vector[int64_t] copy
        found = []
        for extents in (self.ids, self.frequencies, self.positions):
            if extents is not None:
                copy.copy_from((<Extents>extents).starts)
                found.append(take_offsets(copy))
        return found

    def decode_ids(self, size_t first, size_t end):
        """Give the rows' ids end to end, their blocks' bits without padding, and the bytes of their skip tables."""
        cdef vector[EncodedList] lists = vector[EncodedList](end - first)
        cdef vector[uint32_t] ids
        cdef size_t row, total = 0, bits = 0, skip_bytes = self.ids.starts[end] - self.ids.starts[first]
        if self.ids.m.empty():
            self.learn_m()  # Read the column, so that `check` verifies each row's own m.
        for row in range(first, end):
            self.list_at(row, &lists[row - first])
            total += self.df[row]
        with nogil:
            ids.resize_uninitialized(total + OVERRUN)
            total = 0
            for row in range(lists.size()):
                bits += decode_list(&lists[row], ids.data() + total)
                total, skip_bytes = total + lists[row].count, skip_bytes - lists[row].skips.nbytes
            ids.truncate(total)
        return take_ids(ids), bits, skip_bytes

    def decode_details(self, size_t first, size_t end, bint with_positions):
        """Give the rows' frequencies, their positions' starts and the positions. Call `decode_ids` first."""
        cdef vector[DetailList] frequencies = vector[DetailList](end - first)
        cdef vector[DetailList] positions = vector[DetailList](end - first)
        cdef vector[uint32_t] counts, places
        cdef vector[int64_t] starts = vector[int64_t](1)
        cdef size_t row
        if self.frequencies is None or (with_positions and self.positions is None):
            raise self.ids.file.damaged("the manifest does not name the file of its details")
        for row in range(first, end):
            self.frequencies.details_at(row, self.df[row], &frequencies[row - first])
            if with_positions:
                self.positions.details_at(row, self.df[row], &positions[row - first])
        with nogil:
            for row in range(end - first):
                decode_details(&frequencies[row], &positions[row] if with_positions else NULL, counts, places)
                starts.push_back(places.size())
        return (take_ids(counts), take_offsets(starts), take_ids(places)) if with_positions else (take_ids(counts),)
