"""Looks up the names of a segment's documents, reading documents.parquet a page at a time."""

import json

from gapindex.errors import MalformedListError
from gapindex.store import layout
from gapindex.support.escaping import unescape

cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libcpp.algorithm cimport sort

from gapindex.native.compiled cimport Cached, ClockCache, count_work, look_up, take_id_view, take_ids, vector
from gapindex.native.terms cimport Text, Texts, text_at, text_of
from gapindex.postings.bits cimport SLACK
from gapindex.postings.compiled cimport permute
from gapindex.sets.compiled cimport Ids

# Under this key the footer has four facts about each row group. If its names are consecutive numbers, they are not
# stored, and the first fact is the first number. Otherwise the others are how its least and its greatest name start,
# and the length of its filter.
GROUPS_KEY = "gapindex"


@cython.final
cdef class NamePage(Cached):
    cdef uint64_t first_row, end_row
    cdef object first_number  # It is None if the names are stored.
    cdef OwnedTexts strings

    cdef str name_at(self, uint64_t row):
        if self.first_number is not None:
            return str(self.first_number + (row - self.first_row))
        cdef Texts texts = texts_in(&self.strings)
        cdef Text text = text_at(&texts, row - self.first_row)
        cdef str name = text.data[:text.size].decode("utf-8")
        return name if <size_t>len(name) == text.size else unescape(name)


@cython.final
cdef class NameReader:
    cdef readonly list first_rows, groups
    cdef readonly PageReader table
    cdef CheckedFile permutation  # It is None if each document's row is its local id.
    cdef LiveDocuments live
    cdef ClockCache cache
    cdef dict entries

    def __init__(self, dict files, uint64_t count, LiveDocuments live not None, ClockCache cache not None):
        self.table, self.permutation = PageReader(files[layout.DOCUMENTS]), files.get(layout.PERMUTATION)
        self.live, self.cache, self.entries = live, cache, {}
        self.first_rows = [self.table.first_rows[group] for group in range(self.table.first_rows.size())]
        try:
            stored = self.table.metadata.get(GROUPS_KEY.encode())  # Format 1 has no such key.
            found = json.loads(stored) if stored else [(None, None, None, 0)] * (len(self.first_rows) - 1)
            self.groups = [(None if n is None else int(n), least, most, int(f)) for n, least, most, f in found]
        except (OverflowError, RecursionError, TypeError, ValueError):
            pass
        if self.groups is None or len(self.groups) != len(self.first_rows) - 1:
            raise self.table.file.damaged("its footer does not list its row groups")
        if not all([0 <= (group[0] or 0) < 10**18 for group in self.groups]):
            raise self.table.file.damaged("its footer numbers its names from beyond 18 digits, or from below 0")
        lengths = [group[3] for group in self.groups]
        if min(lengths, default=0) < 0 or sum(lengths) != getattr(files.get(layout.NAME_FILTERS), "size", 0):
            raise self.table.file.damaged(f"its footer does not agree with {layout.NAME_FILTERS}")
        if self.table.rows != count:
            raise self.table.file.damaged("it does not have a row for each document")

    cdef int to_rows(self, Ids& ids) except -1:
        cdef CheckedFile file = self.permutation
        cdef const uint8_t* data = file.checked_list(0, file.size - SLACK)
        try:
            with nogil:
                permute(data, file.size - SLACK, self.table.rows, ids.data(), ids.size())
        except MalformedListError as error:
            raise file.damaged(error) from None
        return 0

    cdef NamePage page_at(self, uint64_t row):
        cdef size_t group = self.table.group_of(row), column = self.table.column("name")
        cdef NamePage kept, names = NamePage.__new__(NamePage)
        names.first_number = self.groups[group][0]
        if names.first_number is not None:
            names.first_row, names.end_row = self.table.first_rows[group], self.table.first_rows[group + 1]
            return names
        cdef Page page = self.table.page_at(column, row)
        if (kept := <NamePage>look_up(self.entries, page.first_row)) is not None:
            return kept
        names.first_row, names.end_row = page.first_row, page.first_row + page.count
        self.table.read_strings(column, names.first_row, names.end_row, &names.strings)
        names.nbytes = 300 + names.strings.text.capacity() + 8 * names.strings.starts.capacity()
        return <NamePage>self.cache.put(self.entries, page.first_row, names)

    cdef int find_rows(self, const uint32_t[::1] ids, uint32_t first_id, Ids& rows) except -1:
        cdef size_t i
        rows.resize_uninitialized(ids.shape[0])
        for i in range(rows.size()):
            rows[i] = ids[i] - first_id
        self.live.to_local_ids(rows)
        return self.to_rows(rows) if self.permutation is not None and rows.size() else 0

    def names(self, const uint32_t[::1] ids, uint32_t first_id):
        """Give the names for ascending ids of the index, all in this segment. Its first live id is `first_id`."""
        cdef Ids rows
        self.find_rows(ids, first_id, rows)
        # Each item has a row in its high half, and the row's place among the ids in its low half.
        cdef vector[uint64_t] wanted = vector[uint64_t](rows.size())
        cdef NamePage page = None
        cdef size_t i
        for i in range(rows.size()):
            wanted[i] = <uint64_t>rows[i] << 32 | i
        if self.permutation is not None:
            sort(wanted.begin(), wanted.end())
        cdef list names = [None] * rows.size()
        try:
            for i in range(wanted.size()):
                if page is None or not page.first_row <= wanted[i] >> 32 < page.end_row:
                    page = self.page_at(wanted[i] >> 32)
                names[<uint32_t>wanted[i]] = page.name_at(wanted[i] >> 32)
                count_work(100)
        except UnicodeDecodeError:
            raise self.table.file.damaged("a name is not UTF-8") from None
        return names

    def expect(self, const uint32_t[::1] ids, uint32_t first_id):
        """Expect a call of `names`."""
        cdef Ids rows, stored
        cdef size_t i
        self.find_rows(ids, first_id, rows)
        for i in range(rows.size()):
            if self.groups[self.table.group_of(rows[i])][0] is None:
                stored.push_back(rows[i])
        self.table.expect_rows(take_id_view(stored), "name")

    def stored_names(self, const uint32_t[::1] rows not None):
        """Give the names in these rows, still escaped, as an Arrow column needs them."""
        cdef TakenRows taken = TakenRows(0, rows.shape[0])
        cdef NamePage page = None
        cdef Texts texts
        cdef Py_ssize_t i
        for i in range(rows.shape[0]):
            if page is None or not page.first_row <= rows[i] < page.end_row:
                page = self.page_at(rows[i])
            if page.first_number is None:
                texts = texts_in(&page.strings)
                taken.add_slot(text_at(&texts, rows[i] - page.first_row), True)
            else:
                number = page.name_at(rows[i]).encode()
                taken.add_slot(text_of(number), True)
        return taken

    def rows_of(self, const uint32_t[::1] local_ids not None):
        cdef Ids ids
        if local_ids.shape[0]:
            ids.append(&local_ids[0], &local_ids[0] + local_ids.shape[0])
            if self.permutation is not None:
                self.to_rows(ids)
        return take_ids(ids)

    def rows(self):
        """Give each local id's row, or None if the two are the same."""
        if self.permutation is None:
            return None
        cdef Ids ids = Ids(self.table.rows)
        cdef size_t i
        for i in range(ids.size()):
            ids[i] = i
        self.to_rows(ids)
        return take_ids(ids)
