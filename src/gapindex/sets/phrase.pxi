"""A phrase matches the documents in which its words stand at given distances from each other."""

from libcpp.algorithm cimport sort

from gapindex.native.compiled cimport count_work
from gapindex.postings.bits cimport BLOCK
from gapindex.postings.compiled cimport Positions, find_positions, open_word


cdef inline int64_t start_at(const Positions* positions, size_t i, uint32_t offset) noexcept nogil:
    """Return where the phrase would start if its word at `offset` were at the i-th of these positions."""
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
    """Return an address that identifies a word's only term, or NULL if the word has several terms."""
    return word.terms[0].positions.skips.blocks if word.terms.size() == 1 else NULL


cdef inline bint repeats(const Word* word, const Word* before) noexcept nogil:
    return only_term(word) != NULL and only_term(word) == only_term(before)


cdef bint has_fewer_postings(const Word& one, const Word& other) noexcept nogil:
    if one.postings == other.postings:  # The tie-break puts the repeats of a term next to each other.
        return only_term(&one) < only_term(&other)
    return one.postings < other.postings


cdef void order_words(vector[Word]& words) noexcept:
    sort(words.begin(), words.end(), has_fewer_postings)


cdef int open_phrase(PhraseReader* reader, vector[Word]& words, Ids& documents) except -1 nogil:
    cdef size_t word
    reader.words.resize(words.size())
    for word in range(words.size()):
        open_word(&reader.words[word], &words[word], documents.data(), documents.size())
    return 0


cdef Py_ssize_t find_starts(PhraseReader* reader, vector[Word]& words, size_t place, uint32_t document) except -1 nogil:
    cdef Positions positions
    find_positions(&reader.words[0], place, document, &positions)
    cdef size_t i, word, count = positions.count
    if count > reader.starts.size():
        reader.starts.resize_uninitialized(count)
    cdef int64_t* starts = reader.starts.data()
    for i in range(count):
        starts[i] = start_at(&positions, i, words[0].offset)
    for word in range(1, words.size()):
        if not count:
            break
        if not repeats(&words[word], &words[word - 1]):
            find_positions(&reader.words[word], place, document, &positions)
        if count + positions.count > BLOCK:
            count_work(2 * (count + positions.count))
        count = keep_shared(starts, count, &positions, words[word].offset)
    return count


cdef class PositionalSet(IdSet):
    cdef void set_up(self, IdSet holders, owner) noexcept:
        self.holders, self.owner, self.universe, self.bound = holders, owner, holders.universe, holders.bound
        self.cost = 1ULL << 32  # The cost is unknown, as one document may have any number of positions.

    cdef int confirm(self, Ids& holders) except -1 nogil:
        with gil:
            raise NotImplementedError

    cdef int collect(self, Ids& out) except -1 nogil:
        self.holders.collect(out)
        return 0 if out.empty() else self.confirm(out)

    cdef int filter(self, Ids& candidates, bint wanted) except -1 nogil:
        cdef Ids inside
        inside.copy_from(candidates)
        self.holders.filter(inside, True)
        if not inside.empty():
            self.confirm(inside)
        if not wanted:
            return subtract(candidates, inside)
        candidates.swap(inside)
        return 0


cdef class PhraseSet(PositionalSet):
    cdef vector[Word] words

    cdef int confirm(self, Ids& holders) except -1 nogil:
        cdef PhraseReader reader
        cdef size_t place, kept = 0
        open_phrase(&reader, self.words, holders)
        for place in range(holders.size()):
            holders[kept] = holders[place]
            kept += find_starts(&reader, self.words, place, holders[place]) > 0
        holders.truncate(kept)
        return 0


cdef IdSet phrase_set(vector[Word]& words, IdSet holders, owner):
    """Make the set of the holders that have the phrase. It takes the contents of `words`."""
    cdef PhraseSet found = PhraseSet.__new__(PhraseSet)
    order_words(words)
    found.words.swap(words)
    found.set_up(holders, owner)
    return found
