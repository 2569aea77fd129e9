"""The documents in which words stand at given distances from each other."""

from libc.stdint cimport int64_t, uint32_t
from libcpp.algorithm cimport sort

from gapindex.native.interrupts cimport count_work
from gapindex.sets.algebra cimport subtract
from gapindex.postings.bits cimport BLOCK
from gapindex.sets.filtering cimport Ids
from gapindex.postings.positions cimport Positions, WordReader, find_positions, open_word


cdef inline int64_t start_at(const Positions* positions, size_t i, uint32_t offset) noexcept nogil:
    """Where the phrase would start, going by the i-th position of the word at `offset`."""
    return <int64_t><uint32_t>(positions.sums[i] - positions.base) - offset


cdef size_t keep_shared(int64_t* starts, size_t count, const Positions* positions, uint32_t offset) noexcept nogil:
    cdef size_t i = 0, j = 0, kept = 0
    cdef int64_t mine, theirs
    while i < count and j < positions.count:
        mine, theirs = starts[i], start_at(positions, j, offset)
        starts[kept] = mine
        kept += mine == theirs
        i += mine <= theirs
        j += theirs <= mine
    return kept


cdef inline const void* only_term(const Word* word) noexcept nogil:
    """Tells a word of one term from any other; NULL for a word of several."""
    return word.terms[0].positions.skips.blocks if word.terms.size() == 1 else NULL


cdef inline bint repeats(const Word* word, const Word* before) noexcept nogil:
    return only_term(word) != NULL and only_term(word) == only_term(before)


cdef class PhraseSet(IdSet):
    cdef vector[Word] words  # the rarest first
    cdef IdSet holders  # the documents that have all the words, anywhere
    cdef object owner

    cdef int confirm(self, Ids& holders) except -1 nogil:
        cdef vector[WordReader] readers
        cdef vector[int64_t] starts
        cdef Word* words = self.words.data()
        cdef Positions positions
        cdef size_t i, j, word, count, kept = 0
        if holders.empty():
            return 0
        readers.resize(self.words.size())
        for word in range(readers.size()):
            open_word(&readers[word], &words[word], holders.data(), holders.size())
        for i in range(holders.size()):
            find_positions(&readers[0], i, holders[i], &positions)
            count = positions.count
            if count > starts.size():
                starts.resize(count)
            for j in range(count):
                starts[j] = start_at(&positions, j, words[0].offset)
            for word in range(1, readers.size()):
                if not repeats(&words[word], &words[word - 1]):
                    find_positions(&readers[word], i, holders[i], &positions)
                if count + positions.count > BLOCK:
                    count_work(2 * (count + positions.count))
                count = keep_shared(starts.data(), count, &positions, words[word].offset)
                if not count:
                    break
            holders[kept] = holders[i]
            kept += count > 0
        holders.truncate(kept)
        return 0

    cdef int collect(self, Ids& out) except -1 nogil:
        self.holders.collect(out)
        return self.confirm(out)

    cdef int filter(self, Ids& candidates, bint wanted) except -1 nogil:
        cdef Ids inside
        inside.copy_from(candidates)
        self.holders.filter(inside, True)
        self.confirm(inside)
        if not wanted:
            return subtract(candidates, inside)
        candidates.swap(inside)
        return 0


cdef bint is_rarer(const Word& one, const Word& other) noexcept nogil:
    if one.postings == other.postings:  # so that a term's repeats come together
        return only_term(&one) < only_term(&other)
    return one.postings < other.postings


cdef IdSet phrase_set(vector[Word]& words, IdSet holders, owner):
    cdef PhraseSet found = PhraseSet.__new__(PhraseSet)
    found.words.swap(words)
    found.holders, found.owner = holders, owner
    found.universe, found.bound = holders.universe, holders.bound
    found.cost = 1ULL << 32  # one document may have any number of positions
    sort(found.words.begin(), found.words.end(), is_rarer)
    return found
