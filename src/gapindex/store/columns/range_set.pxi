"""The set of the documents that have a value in a range."""

cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t

from gapindex.native.compiled cimport count_bits, count_work
from gapindex.sets.compiled cimport Ids, IdSet, Window, Words, words_for, words_in


@cython.final
cdef class RangeSet(IdSet):
    """It is never dense, because testing another set's ids is quicker than scanning the whole column."""

    cdef FieldColumn column
    cdef Interval codes

    cdef int into_bitmap(self, Window window, uint64_t* words) except -1 nogil:
        cdef size_t id, place, first = window.low, end = window.high  # A window starts where a block of codes does.
        if self.column.starts.count and first < end:
            first, end = self.column.places_of(first).first, self.column.places_of(end - 1).end
        first, end = min(first, end) // PACKED_ITEMS, (end + PACKED_ITEMS - 1) // PACKED_ITEMS
        if not self.column.starts.count:
            return mark_within(&self.column.codes, first, end, self.codes, words)
        cdef Words marks = Words((end - first) * PACKED_ITEMS // 64 + 1)
        cdef uint64_t found
        cdef Places places
        mark_within(&self.column.codes, first, end, self.codes, marks.data())
        first, end = first * PACKED_ITEMS, end * PACKED_ITEMS
        for id in range(window.high - window.low):
            places, found = self.column.places_of(window.low + id), 0
            for place in range(max(places.first, first), min(places.end, end)):
                found |= marks[(place - first) // 64] >> place % 64
            words[id // 64] |= (found & 1) << id % 64
            if id % PACKED_ITEMS == 0:
                count_work(4 * PACKED_ITEMS)
        return 0

    cdef int filter(self, Ids& candidates, bint wanted) except -1 nogil:
        cdef size_t i, place, count, done = 0, kept = 0
        cdef uint32_t* ids = candidates.data()
        cdef Interval codes = self.codes
        cdef GatheredCodes gathered
        cdef const uint64_t* values
        cdef bint found, has_one_each = not self.column.starts.count
        while done < candidates.size():
            count = self.column.gather(ids + done, candidates.size() - done, &gathered)
            values = gathered.codes.data()
            for i in range(count):
                found = has_one_each and is_within(values[i], codes)
                if not has_one_each:
                    for place in range(gathered.starts[i], gathered.starts[i + 1]):
                        found |= is_within(values[place], codes)
                ids[kept] = ids[done + i]
                kept += found == wanted
            done += count
        candidates.truncate(kept)
        return 0

    cdef int64_t size(self, Window window) except -1 nogil:
        cdef Words scratch
        return count_bits(self.bitmap(window, scratch), words_in(window))


cdef IdSet range_set(FieldColumn column, Interval codes):
    cdef RangeSet found = RangeSet.__new__(RangeSet)
    cdef size_t number, blocks = 0
    for number in range(column.codes.blocks.size()):
        blocks += overlaps(codes, interval_of(&column.codes.blocks[number]))
    found.column, found.codes, found.universe = column, codes, column.documents
    found.bound = min(blocks * PACKED_ITEMS, column.codes.count, column.documents)
    found.cost = blocks * PACKED_ITEMS + column.starts.count + words_for(column.documents)
    found.window_cost = PACKED_ITEMS if column.starts.count else 0
    return found
