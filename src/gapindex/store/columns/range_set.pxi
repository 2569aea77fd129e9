"""The set of the documents that have a value in a range."""

cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t

from gapindex.native.compiled cimport count_bits, count_work
from gapindex.sets.compiled cimport Ids, IdSet, Words, words_for


@cython.final
cdef class RangeSet(IdSet):
    """It is never dense, because testing another set's ids is quicker than scanning the whole column."""

    cdef FieldColumn column
    cdef Interval codes

    cdef int into_bitmap(self, uint64_t* words) except -1 nogil:
        if not self.column.starts.count:
            return mark_within(&self.column.codes, self.codes, words)
        cdef Words marks = Words(words_for(self.column.codes.count) + 1)
        cdef size_t id, place
        cdef uint64_t found
        cdef Places places
        mark_within(&self.column.codes, self.codes, marks.data())
        for id in range(self.universe):
            places, found = self.column.places_of(id), 0
            for place in range(places.first, places.end):
                found |= marks[place // 64] >> place % 64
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

    cdef int64_t size(self) except -1 nogil:
        cdef Words scratch
        return count_bits(self.bitmap(scratch), words_for(self.universe))


cdef IdSet range_set(FieldColumn column, Interval codes):
    cdef RangeSet found = RangeSet.__new__(RangeSet)
    cdef size_t number, blocks = 0
    for number in range(column.codes.blocks.size()):
        blocks += overlaps(codes, interval_of(&column.codes.blocks[number]))
    found.column, found.codes, found.universe = column, codes, column.documents
    found.bound = min(blocks * PACKED_ITEMS, column.codes.count, column.documents)
    found.cost = blocks * PACKED_ITEMS + column.starts.count + words_for(column.documents)
    return found
