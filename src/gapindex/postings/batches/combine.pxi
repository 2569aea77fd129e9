"""These functions merge and renumber decoded lists, with their frequencies and positions."""

from gapindex.support import arrays

from libc.stdint cimport int64_t, uint32_t, uint64_t
from libcpp.algorithm cimport sort

from gapindex.native.compiled cimport count_work, vector
from gapindex.native.terms cimport Text, Texts, compare, count_below, sort_key, text_at, text_of, texts_of

cdef uint32_t NO_ID = 0xFFFFFFFFU
DROPPED = NO_ID


cdef struct BatchReader:
    # This is a view of a `ListBatch`, and of how far it has been read.
    Texts terms
    const int64_t* starts
    const uint32_t* ids
    const uint32_t* frequencies
    const uint32_t* positions
    size_t term, posting, position
    uint64_t key  # the `sort_key` of the current term


cdef const uint32_t* first_of(const uint32_t[::1] values) noexcept:
    return &values[0] if values is not None and values.shape[0] else NULL


cdef object open_reader(BatchReader* reader, lists):
    """Point the reader at the lists, and return the arrays that the caller must keep alive along with them."""
    cdef const int64_t[::1] starts = lists.starts
    text_starts, text = arrays.to_text(lists.terms)
    reader.terms, reader.starts, reader.ids = texts_of(text_starts, text), &starts[0], first_of(lists.ids)
    reader.frequencies, reader.positions = first_of(lists.frequencies), first_of(lists.positions)
    reader.posting = reader.position = 0
    go_to(reader, 0)
    return text_starts, text


cdef inline void go_to(BatchReader* reader, size_t term) noexcept nogil:
    reader.term = term
    if term < reader.terms.count:
        reader.key = sort_key(text_at(&reader.terms, term))


cdef BatchBuilder builder_for(parts):
    cdef BatchBuilder out = BatchBuilder(parts[0].frequencies is not None, parts[0].positions is not None)
    out.ids.reserve(sum([len(part.ids) for part in parts]))
    if out.with_frequencies:
        out.frequencies.reserve(out.ids.capacity())
    if out.with_positions:
        out.positions.reserve(sum([len(part.positions) for part in parts]))
    return out


cdef int copy_details(BatchReader* reader, size_t end, BatchBuilder out) except -1 nogil:
    """Advance to the posting `end`, and copy the frequencies and positions that are passed."""
    cdef size_t i, first_position = reader.position
    if out.with_frequencies:
        out.frequencies.append(reader.frequencies + reader.posting, reader.frequencies + end)
    if out.with_positions:
        for i in range(reader.posting, end):
            reader.position += reader.frequencies[i]
        out.positions.append(reader.positions + first_position, reader.positions + reader.position)
    reader.posting = end
    return 0


cdef int interleave(vector[BatchReader*]& holders, BatchBuilder out) except -1 nogil:
    """Merge one term's lists, which share no id, a run of ids at a time. This empties `holders`."""
    cdef size_t i, first, end, last
    cdef uint32_t head, lowest, second
    cdef BatchReader* reader
    while not holders.empty():
        first, lowest, second = 0, NO_ID, NO_ID
        for i in range(holders.size()):
            head = holders[i].ids[holders[i].posting]
            second = min(second, max(lowest, head))
            if head < lowest:
                first, lowest = i, head
        reader = holders[first]
        end, last = reader.posting + 1, reader.starts[reader.term + 1]
        while end < last and reader.ids[end] < second:
            end += 1
        out.ids.append(reader.ids + reader.posting, reader.ids + end)
        copy_details(reader, end, out)
        if end == last:
            go_to(reader, reader.term + 1)
            holders[first] = holders.back()
            holders.pop_back()
    return 0


cdef int find_first_term(vector[BatchReader]& readers, vector[BatchReader*]& holders) except -1 nogil:
    cdef BatchReader* reader
    cdef size_t i
    cdef int order
    for i in range(readers.size()):
        reader = &readers[i]
        if reader.term == reader.terms.count:
            continue
        if holders.empty() or reader.key != holders[0].key:
            order = -1 if holders.empty() or reader.key < holders[0].key else 1
        else:
            order = compare(text_at(&reader.terms, reader.term), text_at(&holders[0].terms, holders[0].term))
        if order < 0:
            holders.clear()
        if order <= 0:
            holders.push_back(reader)
    return not holders.empty()


def merge(list parts):
    """Merge batches that cover different documents into one `ListBatch`."""
    if len(parts) == 1:
        return parts[0]
    cdef BatchBuilder out = builder_for(parts)
    cdef vector[BatchReader] readers = vector[BatchReader](len(parts))
    cdef vector[BatchReader*] holders
    cdef Text term
    cdef size_t i
    owners = [open_reader(&readers[i], parts[i]) for i in range(readers.size())]
    with nogil:
        while find_first_term(readers, holders):
            term = text_at(&holders[0].terms, holders[0].term)
            interleave(holders, out)
            count_work(50 + out.ids.size() - out.starts.back())
            out.end_list(term)
    del owners
    return out.finish()


def renumber(lists, const uint32_t[::1] new_ids):
    """Replace each id by its entry in `new_ids`, or leave it out where that is DROPPED."""
    cdef BatchBuilder out = builder_for([lists])
    cdef BatchReader reader
    cdef vector[uint64_t] moved  # Each item has the new id in its high half, and the old index in its low half.
    cdef vector[size_t] first_positions
    cdef size_t term, i, start, position = 0
    cdef bint ascending
    owner = open_reader(&reader, lists)
    with nogil:
        for term in range(reader.terms.count):
            start, ascending = reader.starts[term], True
            moved.clear()
            first_positions.clear()
            for i in range(start, reader.starts[term + 1]):
                if new_ids[reader.ids[i]] != NO_ID:
                    ascending &= moved.empty() or moved.back() >> 32 < new_ids[reader.ids[i]]
                    moved.push_back(<uint64_t>new_ids[reader.ids[i]] << 32 | i - start)
                if out.with_positions:
                    first_positions.push_back(position)
                    position += reader.frequencies[i]
            if not ascending:
                sort(moved.begin(), moved.end())
            for i in range(moved.size()):
                out.ids.push_back(moved[i] >> 32)
                if out.with_frequencies:
                    reader.posting = start + <uint32_t>moved[i]
                    reader.position = first_positions[<uint32_t>moved[i]] if out.with_positions else 0
                    copy_details(&reader, reader.posting + 1, out)
            out.end_list(text_at(&reader.terms, term))
            count_work(50 * moved.size())
    del owner
    return out.finish()


def last_term(lists):
    starts, text = arrays.to_text(lists.terms.slice(len(lists) - 1))
    return text[starts[0] : starts[1]].tobytes()


def count_before(lists, bytes term not None):
    """Return how many of the terms come before `term`."""
    starts, text = arrays.to_text(lists.terms)
    cdef Texts terms = texts_of(starts, text)
    return count_below(&terms, text_of(term), 0, terms.count)


def count_up_to(lists, bytes term not None):
    return count_before(lists, term + b"\0")
