"""The documents in which words stand at given distances from each other."""

from libc.stdint cimport int64_t
from libcpp.algorithm cimport sort

from gapindex.native.interrupts cimport spend
from gapindex.postings.algebra cimport subtract
from gapindex.postings.bits cimport BLOCK, SPILL
from gapindex.postings.cursor cimport Cursor, malformed, rewind, seek
from gapindex.postings.details cimport PositionReader, open_positions, read_positions, sum_frequencies
from gapindex.postings.kernels cimport Ids, shorten


cdef struct WordReader:
    Cursor cursor
    size_t group  # of eight ids in the cursor's block, where the last document was
    uint32_t ends[1 + BLOCK + SPILL]
    PositionReader positions


cdef struct Starts:
    # Where the phrase would start, going by each of one word's positions in one document.
    const uint32_t* sums
    size_t count
    uint32_t base
    uint32_t offset


cdef inline int64_t start_at(const Starts* starts, size_t i) noexcept nogil:
    return <int64_t><uint32_t>(starts.sums[i] - starts.base) - starts.offset


cdef int open_block(WordReader* reader, const Word* word, uint32_t document) except -1 nogil:
    if not seek(&reader.cursor, document):
        return malformed()
    cdef size_t block = reader.cursor.next_block - 1
    cdef size_t total = sum_frequencies(&word.frequencies, block, reader.ends)
    reader.group = 0
    return open_positions(&reader.positions, &word.positions, block, total)


cdef inline int find_starts(WordReader* reader, const Word* word, uint32_t document, Starts* starts) except -1 nogil:
    """The document holds the word, and comes after any asked about before."""
    cdef const uint32_t* ids = reader.cursor.ids
    if not reader.cursor.count or ids[BLOCK - 1] < document:
        open_block(reader, word, document)
    while ids[reader.group + 7] < document:
        reader.group += 8
    cdef size_t i, rank = reader.group
    for i in range(7):
        rank += ids[reader.group + i] < document
    cdef uint32_t first = reader.ends[rank], end = reader.ends[rank + 1]
    if end > reader.positions.decoded:
        read_positions(&reader.positions, first, end)
    cdef const uint32_t* sums = reader.positions.sums.data() + first
    starts[0] = Starts(sums + 1, end - first, sums[0] + 1, word.offset)
    return 0


cdef size_t keep_shared(int64_t* possible, size_t count, const Starts* starts) noexcept nogil:
    cdef size_t i = 0, j = 0, kept = 0
    cdef int64_t mine, theirs
    while i < count and j < starts.count:
        mine, theirs = possible[i], start_at(starts, j)
        possible[kept] = mine
        kept += mine == theirs
        i += mine <= theirs
        j += theirs <= mine
    return kept


cdef class Phrase(IdSet):
    cdef vector[Word] words  # the rarest first
    cdef IdSet holders  # the documents that have all the words, anywhere
    cdef object owner

    cdef int confirm(self, Ids& holders) except -1 nogil:
        cdef vector[WordReader] readers
        cdef vector[int64_t] possible
        cdef Starts starts
        cdef size_t i, j, word, count, kept = 0
        if holders.empty():
            return 0
        readers.resize(self.words.size())
        for word in range(readers.size()):
            rewind(&readers[word].cursor, &self.words[word].ids)
        for i in range(holders.size()):
            find_starts(&readers[0], &self.words[0], holders[i], &starts)
            count = starts.count
            if count > possible.size():
                possible.resize(count)
            for j in range(count):
                possible[j] = start_at(&starts, j)
            for word in range(1, readers.size()):
                if self.words[word].positions.skips.blocks == self.words[word - 1].positions.skips.blocks:
                    starts.offset = self.words[word].offset  # the same term again
                else:
                    find_starts(&readers[word], &self.words[word], holders[i], &starts)
                if count + starts.count > BLOCK:
                    spend(2 * (count + starts.count))
                count = keep_shared(possible.data(), count, &starts)
                if not count:
                    break
            holders[kept] = holders[i]
            kept += count > 0
        shorten(holders, kept)
        return 0

    cdef int collect(self, Ids& out) except -1 nogil:
        self.holders.collect(out)
        return self.confirm(out)

    cdef int sift(self, Ids& candidates, bint wanted) except -1 nogil:
        cdef Ids inside = candidates
        self.holders.sift(inside, True)
        self.confirm(inside)
        if not wanted:
            return subtract(candidates, inside)
        candidates.swap(inside)
        return 0


cdef bint is_rarer(const Word& one, const Word& other) noexcept nogil:
    if one.ids.count == other.ids.count:  # so that a term's repeats come together
        return one.positions.skips.blocks < other.positions.skips.blocks
    return one.ids.count < other.ids.count


cdef IdSet phrase_set(vector[Word]& words, IdSet holders, owner):
    cdef Phrase found = Phrase.__new__(Phrase)
    found.words, found.holders, found.owner = words, holders, owner
    found.universe, found.bound = holders.universe, holders.bound
    found.effort = 1ULL << 32  # one document may have any number of positions
    sort(found.words.begin(), found.words.end(), is_rarer)
    return found
