"""Turns a log of occurrences into lists: sort the terms, then place each occurrence by a counting sort."""

from libc.stdint cimport int64_t, uint32_t, uint64_t
from libcpp.algorithm cimport sort

from gapindex.native.compiled cimport count_work, take_ids, vector
from gapindex.native.huge_pages cimport prefer_huge_pages
from gapindex.native.terms cimport Text, Texts, compare, sort_key, text_at, texts_of
from gapindex.native.words cimport prefetch
from gapindex.postings.batches.compiled cimport BatchBuilder


cdef struct Jump:
    # A document's occurrences are at the positions 0, 1, 2 and so on, until one jumps to another position.
    size_t occurrence
    uint32_t position


cdef struct Occurrences:
    # This logs term numbers in reading order. It may hold a term more than once for a document.
    vector[uint32_t] terms
    vector[Jump] jumps  # It is empty unless positions are stored.
    vector[uint32_t] documents
    vector[size_t] document_ends


cdef enum:
    AHEAD = 16  # A prefetch runs this many occurrences ahead of its use.
    STRIDE = 1 << 16  # Ctrl-C is looked for once in this many occurrences.


cdef struct Keyed:
    uint64_t key
    uint32_t term
    uint32_t size


cdef inline bint comes_first(const Keyed& one, const Keyed& other) noexcept nogil:
    return one.key < other.key or (one.key == other.key and one.size < other.size)


cdef int sort_terms(Keyed* items, size_t count, const Texts* terms, size_t depth) except -1 nogil:
    """Sort terms that share their first `depth` bytes, by eight more bytes at a time."""
    cdef size_t i, first = 0
    cdef Text term
    while True:  # A start that all the terms share takes no stack, however long it is.
        for i in range(count):
            term = text_at(terms, items[i].term)
            term = Text(term.data + depth, term.size - depth)
            items[i].key, items[i].size = sort_key(term), min(term.size, <size_t>9)
        sort_keys(items, count, 56)
        if count < 2 or items[0].size <= 8 or comes_first(items[0], items[count - 1]):
            break
        depth += 8
    for i in range(1, count + 1):
        if i == count or comes_first(items[first], items[i]):
            if i - first > 1 and items[first].size > 8:
                sort_terms(items + first, i - first, terms, depth + 8)
            first = i
    return 0


cdef int sort_keys(Keyed* items, size_t count, int shift) except -1 nogil:
    """Radix sort in place, from the byte at `shift` down, until a comparison sort is cheaper."""
    if count < 128 or shift < 0:
        sort(items, items + count, comes_first)
        return count_work(30 * count)
    cdef size_t[256] heads, ends
    cdef size_t i, byte, total = 0
    for byte in range(256):
        ends[byte] = 0
    for i in range(count):
        ends[items[i].key >> shift & 255] += 1
    for byte in range(256):
        heads[byte] = total
        total = ends[byte] = total + ends[byte]
    for byte in range(256):
        while heads[byte] < ends[byte]:
            i = items[heads[byte]].key >> shift & 255
            items[heads[byte]], items[heads[i]] = items[heads[i]], items[heads[byte]]
            heads[i] += 1
    total = 0
    for byte in range(256):
        if ends[byte] - total > 1:
            sort_keys(items + total, ends[byte] - total, shift - 8)
        total = ends[byte]
    return 0


def distinct_order(starts, text):
    """Give the place of each distinct text, in the order of their bytes."""
    cdef Texts texts = texts_of(starts, text)
    cdef vector[Keyed] order = vector[Keyed](texts.count)
    cdef vector[uint32_t] places
    cdef size_t i
    with nogil:
        for i in range(texts.count):
            order[i].term = i
        sort_terms(order.data(), texts.count, &texts, 0)
        for i in range(texts.count):
            if i == 0 or compare(text_at(&texts, order[i - 1].term), text_at(&texts, order[i].term)):
                places.push_back(order[i].term)
    return take_ids(places)


cdef int order_terms(const Texts* terms, Occurrences* log, vector[int64_t]& places, BatchBuilder out) except -1 nogil:
    """Add the terms in order, and turn each one's count into the place where its list starts.

    Stemming can make terms equal. The first of them then takes the occurrences of the others.
    """
    cdef vector[Keyed] order
    cdef vector[uint32_t] firsts
    cdef size_t i, term, first = 0
    cdef int64_t count
    order.resize(terms.count)
    for i in range(terms.count):
        order[i].term = i
    sort_terms(order.data(), terms.count, terms, 0)
    firsts.resize(terms.count)
    out.text.reserve(terms.starts[terms.count])
    out.text_starts.reserve(terms.count + 1)
    out.starts.reserve(terms.count + 1)
    for i in range(terms.count):
        if i + AHEAD < terms.count:
            prefetch(&places[order[i + AHEAD].term])
            prefetch(&terms.starts[order[i + AHEAD].term])
        term, count = order[i].term, places[order[i].term]
        if i == 0 or compare(text_at(terms, first), text_at(terms, term)):
            first, places[term] = term, out.starts.back()
            out.add_term(text_at(terms, term))
            out.starts.push_back(places[term])
        out.starts[out.starts.size() - 1] += count
        firsts[term] = first
    if out.starts.size() <= terms.count:
        for i in range(log.terms.size()):
            log.terms[i] = firsts[log.terms[i]]
    return count_work(50 * terms.count)


cdef int count_terms(Occurrences* log, int64_t* counts) except -1 nogil:
    cdef const uint32_t* terms = log.terms.data()
    cdef size_t i
    for i in range(log.terms.size()):
        counts[terms[i]] += 1
        if i % STRIDE == 0:
            count_work(3 * STRIDE)
    return 0


cdef inline void scatter_run(
    const uint32_t* terms, size_t count, size_t left, uint32_t id, uint32_t position, int64_t* places, BatchBuilder out
) noexcept nogil:
    """Place occurrences that have consecutive positions in one document. The log has `left` from the first on."""
    cdef uint32_t* ids = out.ids.data()
    cdef uint32_t* positions = out.positions.data() if out.with_positions else ids
    cdef int64_t place
    cdef size_t i
    for i in range(count):
        if i + 2 * AHEAD < left:
            prefetch(places + terms[i + 2 * AHEAD])
            place = places[terms[i + AHEAD]]
            prefetch(ids + place)
            prefetch(positions + place)
        place = places[terms[i]]
        places[terms[i]], positions[place] = place + 1, position + i
        ids[place] = id  # Without positions, this overwrites the store before it, which spares a branch.


cdef int scatter(Occurrences* log, int64_t* places, BatchBuilder out) except -1 nogil:
    cdef size_t document, count, done = 0, total = log.terms.size()
    cdef uint32_t position
    resize_large(out.ids, total)
    resize_large(out.positions, total if out.with_positions else 0)
    log.jumps.push_back(Jump(total, 0))
    cdef const Jump* jump = log.jumps.data()
    for document in range(log.documents.size()):
        position = 0
        while done < log.document_ends[document]:
            if jump.occurrence == done:
                position, jump = jump.position, jump + 1
            count = min(log.document_ends[document], jump.occurrence, (done // STRIDE + 1) * STRIDE) - done
            scatter_run(&log.terms[done], count, total - done, log.documents[document], position, places, out)
            done, position = done + count, position + count
            if done % STRIDE == 0:
                count_work(10 * STRIDE)
    return 0


cdef int resize_large(vector[uint32_t]& values, size_t count) except -1 nogil:
    values.reserve(count)
    prefer_huge_pages(values.data(), 4 * count)
    values.resize_uninitialized(count)
    return 0


cdef int count_repeats(BatchBuilder out, vector[uint32_t]& spare) except -1 nogil:
    """Leave each id once in its list. `spare` must be as long as the ids, and becomes their frequencies."""
    cdef uint32_t* ids = out.ids.data()
    cdef uint32_t* frequencies = spare.data()
    cdef uint32_t previous, is_new, frequency = 0
    cdef size_t term, i, start = 0, kept = 0
    if out.with_positions:
        out.position_starts.copy_from(out.starts)
    for term in range(1, out.starts.size()):
        previous = ~ids[start] if start < <size_t>out.starts[term] else 0
        for i in range(start, out.starts[term]):
            is_new, previous = ids[i] != previous, ids[i]
            kept, frequency = kept + is_new, (frequency & is_new - 1) + 1
            ids[kept - 1], frequencies[kept - 1] = previous, frequency
        count_work(3 * (out.starts[term] - start))
        start, out.starts[term] = out.starts[term], kept
    out.ids.resize(kept)
    spare.resize(kept)
    out.frequencies.swap(spare)
    return 0


cdef int add_synonyms(Occurrences* log, const uint32_t* synonyms, bint with_positions) except -1 nogil:
    """Log each term's synonym at every position where the term is. A term without a synonym is its own."""
    cdef Occurrences longer
    cdef size_t i = 0, jump = 0, document
    cdef uint32_t position
    longer.terms.reserve(2 * log.terms.size())
    for document in range(log.document_ends.size()):
        position = 0
        while i < log.document_ends[document]:
            if jump < log.jumps.size() and log.jumps[jump].occurrence == i:
                position, jump = log.jumps[jump].position, jump + 1
                longer.jumps.push_back(Jump(longer.terms.size(), position))
            longer.terms.push_back(log.terms[i])
            if synonyms[log.terms[i]] != log.terms[i]:
                if with_positions:
                    longer.jumps.push_back(Jump(longer.terms.size(), position))
                longer.terms.push_back(synonyms[log.terms[i]])
            i, position = i + 1, position + 1
            if i % STRIDE == 0:
                count_work(5 * STRIDE)
        log.document_ends[document] = longer.terms.size()
    log.terms.swap(longer.terms)
    log.jumps.swap(longer.jumps)
    return 0


cdef int sort_by_term(Occurrences* log, const Texts* terms, bint may_repeat, BatchBuilder out) except -1 nogil:
    """Turn the log into lists in `out`. The log cannot be used afterwards."""
    cdef vector[int64_t] places
    places.resize(terms.count)
    count_terms(log, places.data())
    order_terms(terms, log, places, out)
    scatter(log, places.data(), out)
    return count_repeats(out, log.terms) if may_repeat else 0
