from libc.stdint cimport uint32_t, uint64_t

from gapindex.native.compiled cimport vector
from gapindex.postings.bits cimport BLOCK, OVERRUN


cdef struct TermLists:
    EncodedList ids
    DetailList frequencies
    DetailList positions


cdef struct Word:
    # What may stand at one place of a phrase: a term, or any of several.
    vector[TermLists] terms
    uint64_t postings  # of them all
    uint32_t offset  # its place in the phrase


cdef struct Positions:
    # A word's positions in one document, ascending: the i-th is sums[i] - base, modulo 2**32.
    const uint32_t* sums
    size_t count
    uint32_t base


cdef struct TermReader:
    const TermLists* term
    Cursor cursor
    size_t group  # of eight ids in the cursor's block, where the last document was
    uint32_t ends[1 + BLOCK + OVERRUN]  # the running sums of the block's frequencies
    PositionReader positions


cdef struct WordReader:
    # One term is read as it is asked for. Several are gathered beforehand, for all the documents at once.
    TermReader stream
    vector[uint32_t] gathered
    vector[size_t] starts  # in `gathered`, by document; empty for one term


cdef int open_word(WordReader* reader, Word* word, const uint32_t* documents, size_t count) except -1 nogil
cdef int advance_block(TermReader* reader, uint32_t target) except -1 nogil


cdef inline Py_ssize_t place_of_next(TermReader* reader, uint32_t target) except -2 nogil:
    """Move forwards to the first posting of `target` or more, and give its place in the block, or -1 past the end."""
    cdef const uint32_t* ids = reader.cursor.ids
    if (not reader.cursor.count or ids[BLOCK - 1] < target) and not advance_block(reader, target):
        return -1
    while ids[reader.group + 7] < target:
        reader.group += 8
    cdef size_t i, slot = reader.group
    for i in range(7):
        slot += ids[reader.group + i] < target
    return slot


cdef inline int positions_at(TermReader* reader, size_t slot, Positions* found) except -1 nogil:
    cdef uint32_t first = reader.ends[slot], end = reader.ends[slot + 1]
    if end > reader.positions.decoded:
        read_positions(&reader.positions, first, end)
    cdef const uint32_t* sums = reader.positions.sums.data() + first
    found[0] = Positions(sums + 1, end - first, sums[0] + 1)
    return 0


cdef inline int find_positions(WordReader* reader, size_t place, uint32_t document, Positions* found) except -1 nogil:
    """For the place-th of the documents that the word was opened for. They must be asked about in order."""
    cdef Py_ssize_t slot
    cdef size_t start
    if not reader.starts.empty():
        start = reader.starts[place]
        found[0] = Positions(reader.gathered.data() + start, reader.starts[place + 1] - start, 0)
        return 0
    slot = place_of_next(&reader.stream, document)
    if slot >= 0 and reader.stream.cursor.ids[slot] == document:
        return positions_at(&reader.stream, slot, found)
    found[0] = Positions(NULL, 0, 0)
    return 0
