"""One field's column in one segment. It holds a code for each value, and the codes are in the order of the values."""

from gapindex.store import layout
from gapindex.text.number_text import plain_number

cimport cython
from libc.stdint cimport INT64_MAX, UINT64_MAX, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy
from libcpp.algorithm cimport nth_element, sort

from gapindex.native.compiled cimport count_work, take_ids, take_offsets, vector
from gapindex.native.words cimport prefetch
from gapindex.postings.bits cimport SLACK
from gapindex.sets.compiled cimport Ids, empty_set
from gapindex.store.parquet_pages.thrift cimport ByteReader

# A code stands for the integer least + code * step. These say how that integer gives the value.
SCALED, DOUBLE_BITS, TABLE_ROW = range(3)
MOST_DECIMALS = 15
TABLE_COLUMN = "value"


cdef enum:
    IDS_AHEAD = 16


cdef struct Places:
    # A document's values are codes[first:end].
    size_t first
    size_t end


cdef struct SortKey:
    uint64_t key  # A lower key comes sooner.
    uint64_t code
    uint32_t id


cdef inline bint comes_sooner(const SortKey& one, const SortKey& other) noexcept nogil:
    return one.key < other.key or (one.key == other.key and one.id < other.id)


@cython.final
cdef class FieldColumn:
    """The ids that its methods take are local ids."""

    cdef readonly CheckedFile file
    cdef readonly PageReader table  # It is None unless the values are rows of a table.
    cdef readonly object coding, decimals, least, step
    cdef readonly uint64_t last_code, most_values  # No document has more than `most_values`.
    cdef uint64_t documents
    cdef PackedArray codes
    cdef PackedArray starts  # It is empty if every document has exactly one value.
    cdef PackedArray groups  # Keywords that fold alike are in one group. It is empty if no two do.

    def __init__(self, dict files not None, size_t number, uint64_t documents):
        self.file, self.documents = files[layout.column_name(number)], documents
        cdef const uint8_t* data = self.file.checked_list(0, self.file.size - SLACK)
        cdef ByteReader reader = ByteReader(data, data + self.file.size - SLACK, False)
        self.coding, self.decimals = take_word(&reader), take_word(&reader)
        self.least, self.step = <int64_t>take_word(&reader), take_word(&reader)
        self.last_code, self.most_values = take_word(&reader), take_word(&reader)
        open_packed(&reader, &self.codes)
        open_packed(&reader, &self.starts)
        open_packed(&reader, &self.groups)
        if self.coding == TABLE_ROW and layout.values_name(number) in files:
            self.table = PageReader(files[layout.values_name(number)])
        if (
            reader.failed
            or reader.at < reader.end
            or self.coding not in ((SCALED, DOUBLE_BITS) if self.table is None else (TABLE_ROW,))
            or self.decimals > MOST_DECIMALS
            or self.least + self.last_code * self.step >= 2**63
            or (self.starts.count != documents + 1 if self.starts.count else self.codes.count != documents)
            or (self.groups.count and self.groups.count - 1 != self.last_code)
        ):
            raise self.file.damaged("it is not a column for the segment's documents")

    cdef inline Places places_of(self, uint32_t id) noexcept nogil:
        """Damaged starts give no places, and `check` reports them."""
        if not self.starts.count:
            return Places(id, <size_t>id + 1)
        cdef Places places = Places(item_at(&self.starts, id), item_at(&self.starts, <size_t>id + 1))
        return places if places.first <= places.end <= self.codes.count else Places(0, 0)

    cdef inline void expect(self, uint32_t id) noexcept nogil:
        """Start loading what `places_of` and a single value need, since scattered ids miss the processor's cache."""
        cdef PackedBlock* block = &(&self.starts if self.starts.count else &self.codes).blocks[id >> PACKED_SHIFT]
        prefetch(block.heights + id % PACKED_ITEMS * block.width // 8)

    cdef inline uint64_t group_of(self, uint64_t code) noexcept nogil:
        return item_at(&self.groups, code) if code < self.groups.count else code

    cdef int check_ids(self, const uint32_t[::1] ids) except -1:
        cdef uint32_t highest = 0
        cdef Py_ssize_t i
        for i in range(ids.shape[0]):
            highest = max(highest, ids[i])
        if ids.shape[0] and highest >= self.documents:
            raise ValueError(f"the column has no document {highest}")
        return 0

    cdef object checked_codes(self, vector[int64_t]& codes):
        cdef uint64_t highest = 0
        cdef size_t i
        for i in range(codes.size()):
            highest = max(highest, <uint64_t>codes[i])
        if highest > self.last_code:
            raise self.file.damaged("it has a code that stands for no value")
        return take_offsets(codes).view("uint64")

    def codes_of(self, const uint32_t[::1] ids not None, bint once_each=False):
        """Give where each document's codes start, or None if each has one, and all the codes.

        With `once_each`, a document gives only its least code of each group.
        """
        cdef vector[int64_t] codes, starts = vector[int64_t](1)
        cdef size_t i, place, kept, count = ids.shape[0]
        cdef Places places
        self.check_ids(ids)
        with nogil:
            codes.reserve(count)
            for i in range(count):
                self.expect(ids[min(i + IDS_AHEAD, count - 1)])
                places, kept = self.places_of(ids[i]), codes.size() + 1
                for place in range(places.first, places.end):
                    codes.push_back(item_at(&self.codes, place))
                if once_each and codes.size() > kept:
                    sort(&codes[kept - 1], codes.end())
                    for place in range(kept, codes.size()):
                        codes[kept] = codes[place]
                        kept += self.group_of(codes[place]) != self.group_of(codes[kept - 1])
                    codes.truncate(kept)
                if self.starts.count:
                    starts.push_back(codes.size())
                if i % PACKED_ITEMS == 0:
                    count_work(10 * PACKED_ITEMS)
        return take_offsets(starts) if self.starts.count else None, self.checked_codes(codes)

    def groups_of(self, const uint64_t[::1] codes not None):
        cdef vector[int64_t] groups = vector[int64_t](codes.shape[0])
        cdef size_t i
        for i in range(groups.size()):
            groups[i] = self.group_of(codes[i])
        return self.checked_codes(groups)

    def in_order(self, const uint32_t[::1] ids not None, size_t most, bint descending):
        """Sort ascending ids by their least values, or by their greatest if `descending`. Ties stay in order.

        Give the first `most` ids, their codes, and the ids that have no value.
        """
        cdef vector[SortKey] best
        cdef SortKey found, last = SortKey(UINT64_MAX, 0, 0xFFFFFFFFU)  # No id after `last` can be among the first.
        cdef Ids lacking, ordered
        cdef vector[int64_t] codes
        cdef uint64_t flip = UINT64_MAX if descending else 0
        cdef size_t turn, place, count = ids.shape[0]
        cdef Places places
        self.check_ids(ids)
        most = min(most, count)
        with nogil:
            for turn in range(count if most else 0):
                # Values often rise with the ids, so the likeliest ids are tried first.
                place = min(turn + IDS_AHEAD, count - 1)
                self.expect(ids[count - 1 - place if descending else place])
                found.id = ids[count - 1 - turn if descending else turn]
                places = self.places_of(found.id)
                if places.first == places.end:
                    lacking.push_back(found.id)
                    continue
                found.code = UINT64_MAX
                for place in range(places.first, places.end):
                    found.code = min(found.code, item_at(&self.codes, place) ^ flip)
                found.code ^= flip
                found.key = self.group_of(found.code) ^ flip
                if comes_sooner(found, last):
                    best.push_back(found)
                    if best.size() == 2 * most + 32:
                        nth_element(best.begin(), best.begin() + most, best.end(), comes_sooner)
                        last = best[most]
                        best.truncate(most)
                if turn % PACKED_ITEMS == 0:
                    count_work(10 * PACKED_ITEMS)
            sort(best.begin(), best.end(), comes_sooner)
            for place in range(min(most, best.size())):
                ordered.push_back(best[place].id)
                codes.push_back(best[place].code)
        return take_ids(ordered), self.checked_codes(codes), take_ids(lacking)[:: -1 if descending else 1]

    cdef object number_for(self, code):
        cdef int64_t integer = self.least + code * self.step
        cdef double value
        if self.table is not None:
            found = plain_number(self.table.strings(TABLE_COLUMN, integer, integer + 1)[0].decode("ascii", "replace"))
            if found is None:
                raise self.table.file.damaged(f"row {integer} is not a number")
            return found
        if self.coding == SCALED:
            return <object>integer / 10**self.decimals if self.decimals else <object>integer
        integer ^= integer >> 63 & INT64_MAX
        memcpy(&value, &integer, 8)
        return value

    cdef object codes_below(self, bound, bint or_equal):
        """Count the codes whose numbers are below the bound. Python compares an int with a float exactly."""
        low, high = 0, <object>self.last_code + 1
        while low < high:
            middle = (low + high) >> 1
            number = self.number_for(middle)
            if number < bound or (or_equal and number == bound):
                low = middle + 1
            else:
                high = middle
        return low

    def between(self, low=None, high=None, bint includes_low=True, bint includes_high=True):
        """Give the set of the documents that have a value in a range. None is an open end."""
        if not self.codes.count:
            return empty_set(self.documents)
        first = 0 if low is None else self.codes_below(low, not includes_low)
        last = self.last_code if high is None else self.codes_below(high, includes_high) - 1
        if first > last:
            return empty_set(self.documents)
        is_everything = last - first == self.last_code
        return range_set(self, Interval(0, UINT64_MAX) if is_everything else Interval(first, last - first))

    def check(self):
        cdef size_t i, end = 0
        for i in range(self.documents if self.starts.count else 0):
            if self.places_of(i).first != end or self.places_of(i).end - end > self.most_values:
                raise self.file.damaged(f"the values of document {i} are out of place")
            end = self.places_of(i).end
        for i in range(self.codes.count):
            if item_at(&self.codes, i) > self.last_code:
                raise self.file.damaged("it has a code that stands for no value")
