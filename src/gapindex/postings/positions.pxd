from libc.stdint cimport uint32_t, uint64_t

from gapindex.native.compiled cimport vector
from gapindex.postings.bits cimport BLOCK, OVERRUN


cdef struct TermLists:
    EncodedList ids
    DetailList frequencies
    DetailList positions


cdef struct Word:
    # A word is what may stand at one place in a phrase. It is one term, or any of several.
    vector[TermLists] terms
    uint64_t postings  # the total over all the terms
    uint32_t offset  # its place in the phrase


cdef struct TermReader:
    const TermLists* term
    Cursor cursor
    size_t group  # The last document found is among the eight ids that start at this index of the cursor's block.
    uint32_t ends[1 + BLOCK + OVERRUN]  # the running sums of the block's frequencies
    PositionReader positions


cdef struct WordReader:
    # A word of one term is read on demand. A word of several is gathered beforehand, for all the documents at once.
    TermReader stream
    vector[uint32_t] gathered
    vector[size_t] starts  # Each document's positions start here in `gathered`. It is empty for a word of one term.


cdef int open_word(WordReader* reader, Word* word, const uint32_t* documents, size_t count) except -1 nogil
cdef int advance_block(TermReader* reader, uint32_t target) except -1 nogil


cdef inline Py_ssize_t place_of_next(TermReader* reader, uint32_t target) except -2 nogil:
    """Advance to the first id of `target` or more, and return its index in the block, or -1 past the end."""
    cdef const uint32_t* ids = reader.cursor.ids
    if (not reader.cursor.count or ids[BLOCK - 1] < target) and not advance_block(reader, target):
        return -1
    while ids[reader.group + 7] < target:
        reader.group += 8
    cdef size_t i, slot = reader.group
    for i in range(7):
        slot += ids[reader.group + i] < target
    return slot


cdef inline int find_positions(WordReader* reader, size_t place, uint32_t document, Positions* found) except -1 nogil:
    """Find the word's positions in `document`, the place-th of those given to `open_word`. Ask in ascending order."""
    cdef Py_ssize_t slot
    cdef size_t start
    if not reader.starts.empty():
        start = reader.starts[place]
        found[0] = Positions(reader.gathered.data() + start, reader.starts[place + 1] - start, 0)
        return 0
    slot = place_of_next(&reader.stream, document)
    if slot >= 0 and reader.stream.cursor.ids[slot] == document:
        return positions_at(&reader.stream.positions, reader.stream.ends, slot, found)
    found[0] = Positions(NULL, 0, 0)
    return 0
