"""These functions find the positions of a word in each of a set of documents."""

from libcpp.algorithm cimport lower_bound, sort

from gapindex.native.compiled cimport count_work


cdef int advance_block(TermReader* reader, uint32_t target) except -1 nogil:
    """Open the block with the first id of `target` or more, and say whether there is one."""
    if not seek(&reader.cursor, target):
        return False  # Every later target fails too, so it does not matter which block is current.
    cdef size_t block = reader.cursor.next_block - 1
    cdef size_t total = sum_frequencies(&reader.term.frequencies, block, reader.ends)
    reader.group = 0
    open_positions(&reader.positions, &reader.term.positions, block, total)
    return True


cdef void open_term(TermReader* reader, const TermLists* term) noexcept nogil:
    reader.term = term
    rewind(&reader.cursor, &term.ids)


cdef int log_positions(
    TermReader* reader, const uint32_t* documents, size_t count, vector[uint64_t]& log
) except -1 nogil:
    """Append each occurrence of the term in the documents to `log`, as the document's index << 32 | the position."""
    cdef Positions found
    cdef Py_ssize_t slot
    cdef size_t i, place = 0
    while place < count:
        slot = place_of_next(reader, documents[place])
        if slot < 0:
            break
        if reader.cursor.ids[slot] != documents[place]:
            place = lower_bound(documents + place, documents + count, reader.cursor.ids[slot]) - documents
            continue
        positions_at(&reader.positions, reader.ends, slot, &found)
        for i in range(found.count):
            log.push_back(<uint64_t>place << 32 | <uint32_t>(found.sums[i] - found.base))
        count_work(20 + 2 * found.count)
        place += 1
    return 0


cdef int open_word(WordReader* reader, Word* word, const uint32_t* documents, size_t count) except -1 nogil:
    """Prepare to read the word's positions in these ascending documents. The time grows with its occurrences."""
    cdef vector[uint64_t] log
    cdef size_t i
    reader.starts.clear()
    if word.terms.size() == 1:
        open_term(&reader.stream, &word.terms[0])
        return 0
    for i in range(word.terms.size()):
        open_term(&reader.stream, &word.terms[i])
        log_positions(&reader.stream, documents, count, log)

    # This is a counting sort by document. The counts are shifted by one, so that filling leaves each start in place.
    reader.starts.resize(count + 2)
    reader.gathered.resize(log.size())
    cdef size_t* starts = reader.starts.data()
    cdef uint32_t* gathered = reader.gathered.data()
    for i in range(log.size()):
        starts[(log[i] >> 32) + 2] += 1
    for i in range(count):
        starts[i + 2] += starts[i + 1]
    for i in range(log.size()):
        gathered[starts[(log[i] >> 32) + 1]] = <uint32_t>log[i]
        starts[(log[i] >> 32) + 1] += 1
    for i in range(count):
        sort(gathered + starts[i], gathered + starts[i + 1])
        count_work(30 * (starts[i + 1] - starts[i]))
    return 0
