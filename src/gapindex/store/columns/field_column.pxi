"""One field's column in one segment. It holds a code for each value, and the codes are in the order of the values."""

from gapindex.store import layout
from gapindex.text.number_text import plain_number

cimport cython
from libc.stdint cimport INT64_MAX, UINT64_MAX, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy
from libcpp.algorithm cimport nth_element, sort

from gapindex.native.compiled cimport count_work, take_ids, take_offsets, vector
from gapindex.postings.bits cimport SLACK
from gapindex.sets.compiled cimport Ids, empty_set
from gapindex.store.parquet_pages.thrift cimport ByteReader

MOST_DECIMALS = 15
TABLE_COLUMN = "value"


# A code stands for the integer least + code * step. These say how that integer gives the value.
cpdef enum:
    SCALED = 0
    DOUBLE_BITS = 1
    TABLE_ROW = 2


cdef enum:
    GATHERED_IDS = 512


cdef struct Places:
    # A document's values are codes[first:end].
    size_t first
    size_t end


cdef struct GatheredCodes:
    # The i-th of some documents has codes[starts[i] : starts[i + 1]]. If the column has no starts, it has codes[i].
    vector[uint64_t] codes
    size_t[GATHERED_IDS + 1] starts


cdef struct SortKey:
    uint64_t key  # A lower key comes sooner.
    uint64_t code
    uint32_t id


cdef inline bint comes_sooner(const SortKey& one, const SortKey& other) noexcept nogil:
    return one.key < other.key or (one.key == other.key and one.id < other.id)


cdef void count_codes(const uint64_t* codes, size_t count, int64_t* counters, uint64_t last) noexcept nogil:
    cdef size_t i
    for i in range(count):
        counters[min(codes[i], last)] += 1


cdef inline size_t next_at_most(
    const uint64_t* codes, size_t i, size_t count, uint64_t flip, uint64_t key
) noexcept nogil:
    while i < count and codes[i] ^ flip > key:
        i += 1
    return i


@cython.final
cdef class FieldColumn:
    """The ids that its methods take are local ids."""

    cdef readonly CheckedFile file
    cdef readonly PageReader table  # It is None unless the values are rows of a table.
    cdef readonly bint has_doubles
    cdef uint64_t coding, step
    cdef int64_t least
    cdef double scale
    cdef readonly uint64_t last_code, most_values  # No document has more than `most_values`.
    cdef uint64_t documents
    cdef PackedArray codes
    cdef PackedArray starts  # It is empty if every document has exactly one value.
    cdef PackedArray groups  # Keywords that fold alike are in one group. It is empty if no two do.

    def __init__(self, dict files not None, size_t number, uint64_t documents):
        self.file, self.documents = files[layout.column_name(number)], documents
        cdef const uint8_t* data = self.file.checked_list(0, self.file.size - SLACK)
        cdef ByteReader reader = ByteReader(data, data + self.file.size - SLACK, False)
        self.coding, decimals = take_word(&reader), take_word(&reader)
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
            or (self.table is None and self.coding not in (SCALED, DOUBLE_BITS))
            or (decimals and self.coding != SCALED)
            or decimals > MOST_DECIMALS
            or <object>self.least + <object>self.last_code * <object>self.step >> 63 > 0
            or (self.starts.count != documents + 1 if self.starts.count else self.codes.count != documents)
            or (self.groups.count and self.groups.count - 1 != self.last_code)
        ):
            raise self.file.damaged("it is not a column for the segment's documents")
        self.scale, self.has_doubles = float(f"1e{decimals}"), self.coding == DOUBLE_BITS or decimals > 0

    cdef inline Places places_of(self, uint32_t id) noexcept nogil:
        """Damaged starts give no places, and `check` reports them."""
        if not self.starts.count:
            return Places(id, <size_t>id + 1)
        cdef Places places = Places(item_at(&self.starts, id), item_at(&self.starts, <size_t>id + 1))
        if places.first <= places.end <= self.codes.count and places.end - places.first <= self.most_values:
            return places
        return Places(0, 0)

    cdef Py_ssize_t gather(self, const uint32_t* ids, size_t count, GatheredCodes* out) except -1 nogil:
        """Gather the codes of the first few ids, and return how many ids that was."""
        cdef size_t i, place
        cdef Places places
        count, out.starts[0] = min(count, <size_t>GATHERED_IDS), 0
        if not self.starts.count:
            out.codes.resize_uninitialized(count)
            items_at(&self.codes, ids, count, out.codes.data())
        else:
            out.codes.clear()
            for i in range(count):
                places = self.places_of(ids[i])
                for place in range(places.first, places.end):
                    out.codes.push_back(item_at(&self.codes, place))
                out.starts[i + 1] = out.codes.size()
        count_work(10 * (count + out.codes.size()))
        return count

    cdef inline uint64_t group_of(self, uint64_t code) noexcept nogil:
        return item_at(&self.groups, code) if code < self.groups.count else code

    cdef int check_ids(self, const uint32_t[::1] ids) except -1:
        cdef uint32_t beyond = 0, documents = self.documents
        cdef Py_ssize_t i
        for i in range(ids.shape[0]):
            beyond |= ids[i] >= documents
        if beyond:
            raise ValueError("an id is beyond the column's documents")
        return 0

    cdef object checked_codes(self, vector[int64_t]& codes):
        cdef uint64_t highest = 0
        cdef size_t i
        for i in range(codes.size()):
            highest = max(highest, <uint64_t>codes[i])
        if highest > self.last_code:
            raise self.file.damaged("it has a code that stands for no value")
        return take_offsets(codes).view("uint64")

    def codes_of(self, const uint32_t[::1] ids not None):
        """Give where each document's codes start, or None if each has one, and all the codes."""
        cdef vector[int64_t] codes, starts = vector[int64_t](1)
        cdef GatheredCodes found
        cdef size_t i, count, done = 0
        self.check_ids(ids)
        while done < <size_t>ids.shape[0]:
            count = self.gather(&ids[done], ids.shape[0] - done, &found)
            for i in range(count if self.starts.count else 0):
                starts.push_back(codes.size() + found.starts[i + 1])
            codes.append(<int64_t*>found.codes.begin(), <int64_t*>found.codes.end())
            done += count
        return take_offsets(starts) if self.starts.count else None, self.checked_codes(codes)

    cdef void keep_one_of_each_group(self, GatheredCodes* found, size_t count) noexcept nogil:
        """Keep each document's least code of each group, and give up `starts`."""
        cdef uint64_t* codes = found.codes.data()
        cdef size_t i, place, kept = 0
        for i in range(count):
            sort(codes + found.starts[i], codes + found.starts[i + 1])
            for place in range(found.starts[i], found.starts[i + 1]):
                codes[kept] = codes[place]
                kept += place == found.starts[i] or self.group_of(codes[place]) != self.group_of(codes[kept - 1])
        found.codes.truncate(kept)

    def tally(self, const uint32_t[::1] ids not None):
        """Give the codes that these documents have, in ascending order, and how many of the documents have each.

        A document counts only for its least code of each group.
        """
        cdef bint has_few_codes = self.last_code < 4 * <uint64_t>ids.shape[0] + 1024
        # With few codes, each has a counter, and one more counter takes any code that is damaged.
        cdef vector[int64_t] codes, counts, counters = vector[int64_t](self.last_code + 2 if has_few_codes else 0)
        cdef vector[uint64_t] listed
        cdef GatheredCodes found
        cdef size_t i, count, done = 0
        self.check_ids(ids)
        with nogil:
            while done < <size_t>ids.shape[0]:
                count = self.gather(&ids[done], ids.shape[0] - done, &found)
                if self.starts.count and self.most_values > 1:
                    self.keep_one_of_each_group(&found, count)
                if has_few_codes:
                    count_codes(found.codes.data(), found.codes.size(), counters.data(), self.last_code + 1)
                else:
                    listed.append(found.codes.begin(), found.codes.end())
                done += count
            sort(listed.begin(), listed.end())
            for i in range(listed.size()):
                if i == 0 or listed[i] != listed[i - 1]:
                    codes.push_back(listed[i])
                    counts.push_back(0)
                counts[counts.size() - 1] += 1
            for i in range(counters.size()):
                if counters[i]:
                    codes.push_back(i)
                    counts.push_back(counters[i])
        return self.checked_codes(codes), take_offsets(counts)

    def groups_of(self, const uint64_t[::1] codes not None):
        cdef vector[int64_t] groups = vector[int64_t](codes.shape[0])
        cdef size_t i
        for i in range(groups.size()):
            groups[i] = self.group_of(codes[i])
        return self.checked_codes(groups)

    def in_order(self, const uint32_t[::1] ids not None, size_t most, bint descending):
        """Sort ascending ids by their least values, or by their greatest if `descending`. Ties stay in order.

        Give the first `most` ids, their codes, and the ids that have no value if there is room for any of those.
        """
        cdef vector[SortKey] best
        cdef SortKey found, last = SortKey(UINT64_MAX, 0, 0xFFFFFFFFU)  # No id after `last` can be among the first.
        cdef Ids lacking, ordered
        cdef vector[int64_t] codes
        cdef uint64_t flip = UINT64_MAX if descending else 0
        cdef GatheredCodes gathered
        cdef Places places
        cdef bint is_plain = not self.starts.count and not self.groups.count
        cdef size_t i, place, first, count, done = 0, total = ids.shape[0]
        self.check_ids(ids)
        most = min(most, total)
        with nogil:
            while most and done < total:
                # Values often rise with the ids, so the likeliest ids are tried first.
                count = min(total - done, <size_t>GATHERED_IDS)
                first, done = total - done - count if descending else done, done + count
                self.gather(&ids[first], count, &gathered)
                i = 0
                while True:
                    if is_plain:  # Nearly every id can be passed over by its code alone.
                        i = next_at_most(gathered.codes.data(), i, count, flip, last.key)
                    if i == count:
                        break
                    places = Places(i, i + 1)
                    if self.starts.count:
                        places = Places(gathered.starts[i], gathered.starts[i + 1])
                    found.id, found.code, i = ids[first + i], UINT64_MAX, i + 1
                    for place in range(places.first, places.end):
                        found.code = min(found.code, gathered.codes[place] ^ flip)
                    found.code ^= flip
                    found.key = self.group_of(found.code) ^ flip
                    if places.first == places.end:
                        lacking.push_back(found.id)
                    elif comes_sooner(found, last):
                        best.push_back(found)
                if best.size() > 2 * most:
                    nth_element(best.begin(), best.begin() + most, best.end(), comes_sooner)
                    last = best[most]
                    best.truncate(most)
            lacking.truncate(0 if best.size() >= most else lacking.size())
            sort(lacking.begin(), lacking.end())
            sort(best.begin(), best.end(), comes_sooner)
            for place in range(min(most, best.size())):
                ordered.push_back(best[place].id)
                codes.push_back(best[place].code)
        return take_ids(ordered), self.checked_codes(codes), take_ids(lacking)

    cdef inline int64_t integer_for(self, uint64_t code) noexcept:
        return <uint64_t>self.least + code * self.step

    cdef inline double double_for(self, uint64_t code) noexcept:
        cdef int64_t bits = self.integer_for(code)
        cdef double value
        if self.coding == SCALED:
            return bits / self.scale
        bits ^= bits >> 63 & INT64_MAX
        memcpy(&value, &bits, 8)
        return value

    def numbers_for(self, const uint64_t[::1] codes not None):
        """Give the values as int64 or as doubles. For a column that has a table, give their rows in it."""
        cdef vector[int64_t] numbers = vector[int64_t](codes.shape[0])
        cdef double value
        cdef size_t i
        for i in range(numbers.size()):
            if self.has_doubles:
                value = self.double_for(codes[i])
                memcpy(&numbers[i], &value, 8)
            else:
                numbers[i] = self.integer_for(codes[i])
        return take_offsets(numbers).view("float64") if self.has_doubles else take_offsets(numbers)

    cdef object number_for(self, uint64_t code):
        integer = <object>self.integer_for(code)
        if self.table is not None:
            found = plain_number(self.table.strings(TABLE_COLUMN, integer, integer + 1)[0].decode("ascii", "replace"))
            if found is None:
                raise self.table.file.damaged(f"row {integer} is not a number")
            return found
        return <object>self.double_for(code) if self.has_doubles else integer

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
            if self.places_of(i).first != end or self.places_of(i).end != item_at(&self.starts, i + 1):
                raise self.file.damaged(f"the values of document {i} are out of place")
            end = self.places_of(i).end
        if self.starts.count and end != self.codes.count:
            raise self.file.damaged("it has values that belong to no document")
        for i in range(self.codes.count):
            if item_at(&self.codes, i) > self.last_code:
                raise self.file.damaged("it has a code that stands for no value")
