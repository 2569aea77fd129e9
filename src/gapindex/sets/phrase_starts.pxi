"""Finds where a phrase starts. The rarest word's positions give the candidates, and each other word thins them out.

Every step takes all the candidates through one list, so its loop is short and has few branches.
"""

from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libcpp.algorithm cimport lower_bound, sort

from gapindex.native.compiled cimport count_work, vector
from gapindex.native.words cimport trailing_zeros
from gapindex.postings.bits cimport BLOCK
from gapindex.postings.compiled cimport (
    Cursor,
    PositionReader,
    TermLists,
    Word,
    decoded_positions,
    gaps_before,
    open_positions,
    read_positions,
    rewind,
    seek,
)


cdef enum:
    GAPS_PER_CANDIDATE = 64  # If a block has more than this, the runs of gaps between its candidates are skipped.


cdef struct Candidates:
    # These three have an item for each candidate. Candidates ascend by document, and then by position.
    vector[uint32_t] documents
    vector[uint32_t] positions  # Until `list_starts` has run, this carries the rarest word's posting numbers instead.
    vector[uint32_t] postings  # the number of the document's posting in the list that was searched last


cdef inline uint64_t place_key(uint32_t document, uint32_t position) noexcept nogil:
    return <uint64_t>document << 32 | position


cdef inline void keep_first(Candidates* found, size_t count) noexcept nogil:
    found.documents.truncate(count)
    found.positions.truncate(count)
    found.postings.truncate(count)


cdef inline int resize_candidates(Candidates* found, size_t count) except -1 nogil:
    found.documents.resize_uninitialized(count)
    found.positions.resize_uninitialized(count)
    found.postings.resize_uninitialized(count)
    return 0


cdef inline CandidateArrays arrays_from(Candidates* found, size_t first) noexcept nogil:
    return CandidateArrays(
        found.documents.data() + first, found.positions.data() + first, found.postings.data() + first
    )


cdef Py_ssize_t decode_group(
    PositionReader* reader, const TermLists* term, const uint32_t* postings, size_t done, size_t count
) except -1 nogil:
    """Decode the positions of some postings from `done` on, which are all in one block, and return their number."""
    cdef size_t block = postings[done] // BLOCK, slot = postings[done] % BLOCK
    if not done or postings[done - 1] // BLOCK != block:
        open_positions(reader, &term.frequencies, &term.positions, block)
    count = gallop_ids(postings + done, count - done, (block + 1) * BLOCK)
    if gaps_before(reader, postings[done + count - 1] % BLOCK) - gaps_before(reader, slot) > GAPS_PER_CANDIDATE * count:
        count = gallop_ids(postings + done, count, <uint64_t>postings[done] + 1)
    read_positions(reader, gaps_before(reader, slot), gaps_before(reader, postings[done + count - 1] % BLOCK + 1))
    return count


cdef int find_postings(Candidates* found, const TermLists* term, bint notes=True) except -1 nogil:
    """Keep the candidates whose documents have the term, and if `notes` is true, note their postings."""
    cdef size_t i, inside, done = 0, kept = 0, count = found.documents.size()
    resize_candidates(found, count)
    cdef uint32_t* documents = found.documents.data()
    cdef uint32_t* positions = found.positions.data()
    cdef uint32_t* postings = found.postings.data()
    cdef uint8_t places[64]
    cdef uint64_t present
    cdef Cursor cursor
    rewind(&cursor, &term.ids)
    while done < count and seek(&cursor, documents[done]):
        inside = gallop_ids(documents + done, min(count - done, <size_t>64), <uint64_t>cursor.ids[BLOCK - 1] + 1)
        present = find_places(cursor.ids, documents + done, inside, places)
        while present:
            i, present = trailing_zeros(present), present & present - 1
            documents[kept], positions[kept] = documents[done + i], positions[done + i]
            postings[kept] = (cursor.next_block - 1) * BLOCK + places[i] if notes else postings[done + i]
            kept += 1
        done += inside
    keep_first(found, kept)
    return count_work(3 * count)


cdef int list_starts(Candidates* found, const TermLists* term, uint32_t shift) except -1 nogil:
    """Replace each candidate by one for each of the term's positions in its document."""
    cdef Candidates listed
    cdef PositionReader reader
    cdef const uint32_t* postings = found.positions.data()
    cdef size_t count, most, done = 0, kept = 0, total = found.documents.size()
    while done < total:
        count = decode_group(&reader, term, postings, done, total)
        most = reader.ends[postings[done + count - 1] % BLOCK + 1] - reader.ends[postings[done] % BLOCK] + 8
        if kept + most > listed.documents.size():
            resize_candidates(&listed, 2 * (kept + total - done) + most)
        kept += list_positions(
            decoded_positions(&reader), arrays_from(found, done), count, shift, arrays_from(&listed, kept)
        )
        done += count
    keep_first(&listed, kept)
    found.documents.swap(listed.documents)
    found.positions.swap(listed.positions)
    found.postings.swap(listed.postings)
    return count_work(3 * kept)


cdef int keep_by_term(Candidates* found, const TermLists* term, uint32_t shift) except -1 nogil:
    """Keep the candidates that have the term in its place. Their postings must be those of the term."""
    cdef PositionReader reader
    cdef size_t count, done = 0, kept = 0, total = found.documents.size()
    while done < total:
        count = decode_group(&reader, term, found.postings.data(), done, total)
        kept += match_positions(
            decoded_positions(&reader), arrays_from(found, done), count, shift, arrays_from(found, kept)
        )
        done += count
    keep_first(found, kept)
    return count_work(5 * total)


cdef int postings_among(const TermLists* term, Ids& documents, Candidates* found) except -1 nogil:
    """Make a candidate of each of the term's postings that is in one of the documents. There is at least one."""
    cdef size_t first = collect_list(&term.ids, Window(documents[0], <uint64_t>documents.back() + 1), found.documents)
    cdef const uint32_t* document = documents.begin()
    cdef size_t i, kept = 0
    resize_candidates(found, found.documents.size())
    for i in range(found.documents.size()):
        document = lower_bound(document, <const uint32_t*>documents.end() - 1, found.documents[i])
        found.documents[kept], found.postings[kept] = found.documents[i], first + i
        kept += document[0] == found.documents[kept]
    keep_first(found, kept)
    return 0


cdef int gather_starts(Word* word, uint32_t shift, Ids& documents, vector[uint64_t]& keys) except -1 nogil:
    """Give the sorted key of every start that any of the word's terms allows in these documents."""
    cdef Candidates found
    cdef const TermLists* term
    cdef size_t number, i
    keys.clear()
    for number in range(word.terms.size() if documents.size() else 0):
        term = &word.terms[number]
        if term.ids.count < documents.size():  # There may be a million terms, so the shorter side leads.
            postings_among(term, documents, &found)
        else:
            found.documents.copy_from(documents)
            find_postings(&found, term)
        found.positions.copy_from(found.postings)
        list_starts(&found, term, shift)
        for i in range(found.positions.size()):
            keys.push_back(place_key(found.documents[i], found.positions[i]))
    sort(keys.begin(), keys.end())
    return count_work(30 * keys.size())


cdef inline void drop_repeated(Ids& ids) noexcept nogil:
    cdef uint32_t* items = ids.data()
    cdef uint32_t id, previous = items[0] + 1 if ids.size() else 0
    cdef size_t i, kept = 0
    for i in range(ids.size()):
        items[kept] = id = items[i]
        kept, previous = kept + (id != previous), id
    ids.truncate(kept)


cdef int keep_by_terms(Candidates* found, Word* word, uint32_t shift) except -1 nogil:
    """Do as `keep_by_term` does, for a word of several terms."""
    cdef Ids documents
    cdef vector[uint64_t] keys
    cdef uint64_t key
    cdef size_t i, passed = 0, kept = 0
    documents.copy_from(found.documents)
    drop_repeated(documents)
    gather_starts(word, shift, documents, keys)
    for i in range(found.documents.size()):
        key = place_key(found.documents[i], found.positions[i])
        while passed < keys.size() and keys[passed] < key:
            passed += 1
        found.documents[kept], found.positions[kept] = found.documents[i], found.positions[i]
        kept += passed < keys.size() and keys[passed] == key
    keep_first(found, kept)
    return 0


cdef inline const void* only_term(const Word* word) noexcept nogil:
    """Return an address that identifies a word's only term, or NULL if the word has several terms."""
    return word.terms[0].positions.skips.blocks if word.terms.size() == 1 else NULL


cdef int look_ahead(Candidates* found, vector[Word]& words) except -1 nogil:
    """Drop the documents that lack a later word, to spare their positions, and note the second word's postings."""
    cdef size_t i, before
    if only_term(&words[1]) != only_term(&words[0]):
        find_postings(found, &words[1].terms[0])
    for i in range(2, words.size()):
        if only_term(&words[i]) not in (NULL, only_term(&words[0]), only_term(&words[i - 1])):
            before = found.documents.size()
            find_postings(found, &words[i].terms[0], False)
            if 4 * found.documents.size() >= 3 * before:  # The commoner words would drop still fewer.
                break
    return 0


cdef int find_starts(Candidates* found, vector[Word]& words) except -1 nogil:
    """Replace some documents by the phrase's starts in them. The words must come rarest first.

    If the caller knows the documents' postings in the first word's only list, it gives those too.
    """
    cdef vector[uint64_t] keys
    cdef size_t i
    cdef uint32_t last = 0  # Until the end, a candidate's position is that of the last word, so much after the start.
    for i in range(words.size()):
        last = max(last, words[i].offset)
    cdef bint looks_ahead = words.size() > 1 and words[0].terms.size() == 1 and words[1].terms.size() == 1
    if words[0].terms.size() == 1:
        if found.postings.empty():
            find_postings(found, &words[0].terms[0])
        found.positions.copy_from(found.postings)
        if looks_ahead:
            look_ahead(found, words)
        list_starts(found, &words[0].terms[0], last - words[0].offset)
    else:
        gather_starts(&words[0], last - words[0].offset, found.documents, keys)
        resize_candidates(found, keys.size())
        for i in range(keys.size()):
            found.documents[i], found.positions[i] = keys[i] >> 32, <uint32_t>keys[i]
    for i in range(1, words.size()):
        if found.documents.empty():
            break
        if words[i].terms.size() != 1:
            keep_by_terms(found, &words[i], last - words[i].offset)
            continue
        if i > 1 or not looks_ahead:
            find_postings(found, &words[i].terms[0])
        keep_by_term(found, &words[i].terms[0], last - words[i].offset)
    cdef uint32_t* positions = found.positions.data()
    for i in range(found.positions.size()):
        positions[i] -= last
    return 0
