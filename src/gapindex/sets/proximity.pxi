"""NEAR matches a document that has one occurrence of each operand, such that each is near the one before it.

A place is a key, with the document in its high half and the position in its low half.
"""

from libc.stdint cimport uint64_t
from libcpp.algorithm cimport lower_bound, sort

from gapindex.native.compiled cimport count_work


cdef struct Spans:
    # These are the [start, end) of an operand's occurrences that match so far. Each array is sorted separately.
    vector[uint64_t] starts
    vector[uint64_t] ends


cdef inline bint is_bridged(uint64_t end, uint64_t start, uint64_t most, vector[uint64_t]& boundaries) noexcept nogil:
    """Say whether [end, start) lies in one document, and has at most `most` positions and no boundary."""
    cdef bint is_close = ((start ^ end) >> 32 == 0) & (start - end <= most)
    if boundaries.empty() or not is_close:
        return is_close
    cdef uint64_t* boundary = lower_bound(boundaries.begin(), boundaries.end(), end)
    return boundary == boundaries.end() or boundary[0] >= start


cdef int keep_near(
    Candidates* found, const Alternative* phrase, Spans* others, vector[uint64_t]& boundaries
) except -1 nogil:
    """Keep the starts that are near one of `others`. Only the nearest on each side needs testing."""
    cdef size_t i, before = 0, after = 0, kept = 0, last = others.starts.size() - 1
    cdef const uint64_t* ends = others.ends.data()
    cdef const uint64_t* starts = others.starts.data()
    cdef uint64_t start, end
    cdef bint follows
    for i in range(found.positions.size()):
        start = place_key(found.documents[i], found.positions[i])
        end = start + phrase.length
        while after < last and starts[after] < end:
            after += 1
        while before < last and ends[before + 1] <= start:
            before += 1
        found.documents[kept], found.positions[kept] = found.documents[i], found.positions[i]
        follows = is_bridged(ends[before], start, phrase.distance, boundaries)
        kept += follows | (is_bridged(end, starts[after], phrase.distance, boundaries) & ~phrase.is_ordered)
    count_work(10 * (found.positions.size() + last))
    keep_first(found, kept)
    return 0


cdef class NearSet(PositionalSet):
    cdef vector[Alternative] alternatives
    cdef Word boundaries

    cdef Py_ssize_t match_operand(
        self, size_t first, Ids& documents, Spans* others, vector[uint64_t]& boundaries, Spans* reached
    ) except -1 nogil:
        """Find the spans of the operand whose alternatives start at `first`, and return where the next one's start."""
        cdef Candidates found
        cdef Alternative* each
        cdef size_t i, old_size, end = first
        while end < self.alternatives.size() and self.alternatives[end].operand == self.alternatives[first].operand:
            each, end = &self.alternatives[end], end + 1
            found.documents.copy_from(documents)
            found.postings.clear()
            find_starts(&found, each.words)
            if first:
                keep_near(&found, each, others, boundaries)
            old_size = reached.starts.size()
            reached.starts.resize_uninitialized(old_size + found.positions.size())
            reached.ends.resize_uninitialized(old_size + found.positions.size())
            for i in range(found.positions.size()):
                reached.starts[old_size + i] = place_key(found.documents[i], found.positions[i])
                reached.ends[old_size + i] = reached.starts[old_size + i] + each.length
        if end - first > 1:
            sort(reached.starts.begin(), reached.starts.end())
            sort(reached.ends.begin(), reached.ends.end())
            count_work(60 * reached.starts.size())
        return end

    cdef int confirm(self, Ids& documents) except -1 nogil:
        cdef vector[uint64_t] boundaries
        cdef Spans others, reached
        cdef size_t i, first = 0
        gather_starts(&self.boundaries, 0, documents, boundaries)
        while first < self.alternatives.size() and documents.size():
            reached.starts.clear()
            reached.ends.clear()
            first = self.match_operand(first, documents, &others, boundaries, &reached)
            others.starts.swap(reached.starts)
            others.ends.swap(reached.ends)
            documents.resize_uninitialized(others.starts.size())
            for i in range(documents.size()):
                documents[i] = others.starts[i] >> 32
            drop_repeated(documents)
        return 0


cdef IdSet near_set(vector[Alternative]& alternatives, Word* boundaries, IdSet holders, owner):
    cdef NearSet found = NearSet.__new__(NearSet)
    cdef size_t number
    found.set_up(holders, owner)
    for number in range(alternatives.size()):
        order_words(alternatives[number].words)
        found.add_words(alternatives[number].words)
    found.alternatives.swap(alternatives)
    found.boundaries.terms.swap(boundaries.terms)
    return found
