"""NEAR matches a document that has one occurrence of each operand, such that each is near the one before it."""

from libc.stdint cimport uint32_t
from libcpp.algorithm cimport lower_bound, sort, upper_bound

from gapindex.native.compiled cimport count_work
from gapindex.postings.compiled cimport Positions, WordReader, find_positions, open_word


cdef struct Spans:
    # These are the [start, end) of an operand's occurrences that match so far. Each array is sorted separately.
    vector[int64_t] starts
    vector[int64_t] ends


cdef inline bint is_bridged(int64_t end, int64_t start, int64_t distance, const Positions* boundaries) noexcept nogil:
    """Say whether [end, start) has at most `distance` positions, and no boundary among them."""
    cdef size_t half, first = 0, count = boundaries.count
    if start - end > distance:
        return False
    while count:
        half = count // 2
        if <uint32_t>(boundaries.sums[first + half] - boundaries.base) < end:
            first, count = first + half + 1, count - half - 1
        else:
            count = half
    return first == boundaries.count or <uint32_t>(boundaries.sums[first] - boundaries.base) >= start


cdef inline bint is_near(
    Spans* others, int64_t start, int64_t end, int64_t distance, const Positions* boundaries
) noexcept nogil:
    """Say whether [start, end) is near one of `others`. Only the nearest on each side needs testing."""
    cdef int64_t* before = upper_bound(others.ends.begin(), others.ends.end(), start)
    if before != others.ends.begin() and is_bridged((before - 1)[0], start, distance, boundaries):
        return True
    cdef int64_t* after = lower_bound(others.starts.begin(), others.starts.end(), end)
    return after != others.starts.end() and is_bridged(end, after[0], distance, boundaries)


cdef class NearSet(PositionalSet):
    cdef vector[Alternative] alternatives
    cdef Word boundaries

    cdef int matches(
        self, PhraseReader* readers, size_t place, uint32_t document, const Positions* boundaries, Spans* spans
    ) except -1 nogil:
        """Say whether the document matches. `spans` is scratch space for two Spans."""
        cdef Alternative* each
        cdef Spans* reached
        cdef int64_t start
        cdef size_t number, i, count, first = 0, total = self.alternatives.size()
        for number in range(total):
            each = &self.alternatives[number]
            reached = &spans[each.operand & 1]
            if number == first:
                reached.starts.clear()
                reached.ends.clear()
            count = find_starts(&readers[number], each.words, place, document)
            for i in range(count):
                start = readers[number].starts[i]
                if each.operand and not is_near(
                    &spans[~each.operand & 1], start, start + each.length, each.distance, boundaries
                ):
                    continue
                if each.operand == self.alternatives.back().operand:
                    return True
                reached.starts.push_back(start)
                reached.ends.push_back(start + each.length)
            if number + 1 == total or self.alternatives[number + 1].operand != each.operand:
                if reached.starts.empty():
                    return False
                if number > first:
                    sort(reached.starts.begin(), reached.starts.end())
                    sort(reached.ends.begin(), reached.ends.end())
                if reached.starts.size() > 64:
                    count_work(30 * reached.starts.size())
                first = number + 1
        return False

    cdef int confirm(self, Ids& holders) except -1 nogil:
        cdef vector[PhraseReader] readers
        cdef vector[WordReader] boundary_reader
        cdef Positions boundaries = Positions(NULL, 0, 0)
        cdef Spans spans[2]
        cdef size_t place, number, kept = 0
        readers.resize(self.alternatives.size())
        for number in range(readers.size()):
            open_phrase(&readers[number], self.alternatives[number].words, holders)
        boundary_reader.resize(self.boundaries.terms.size())
        if boundary_reader.size():
            open_word(&boundary_reader[0], &self.boundaries, holders.data(), holders.size())
        for place in range(holders.size()):
            if boundary_reader.size():
                find_positions(&boundary_reader[0], place, holders[place], &boundaries)
            holders[kept] = holders[place]
            kept += self.matches(readers.data(), place, holders[place], &boundaries, spans)
            if place % 64 == 0:
                count_work(1000 * readers.size())
        holders.truncate(kept)
        return 0


cdef IdSet near_set(vector[Alternative]& alternatives, Word* boundaries, IdSet holders, owner):
    cdef NearSet found = NearSet.__new__(NearSet)
    cdef size_t number
    for number in range(alternatives.size()):
        order_words(alternatives[number].words)
    found.alternatives.swap(alternatives)
    found.boundaries.terms.swap(boundaries.terms)
    found.set_up(holders, owner)
    return found
