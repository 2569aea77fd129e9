"""A phrase matches the documents in which its words stand at given distances from each other."""

from libcpp.algorithm cimport rotate, sort

from gapindex.postings.bits cimport BLOCK
from gapindex.postings.compiled cimport TermLists


cdef enum:
    BATCH_WORK = 1 << 20


cdef bint has_fewer_postings(const Word& one, const Word& other) noexcept nogil:
    if one.postings == other.postings:  # The tie-break puts the repeats of a term next to each other.
        return only_term(&one) < only_term(&other)
    return one.postings < other.postings


cdef void order_words(vector[Word]& words) noexcept:
    """Put the rarest word first. A repeat of it rules out no document, so the next other word comes second."""
    cdef size_t other = 1
    sort(words.begin(), words.end(), has_fewer_postings)
    while other < words.size() and only_term(&words[other]) == only_term(&words[0]) != NULL:
        other += 1
    if other < words.size():
        rotate(words.begin() + 1, words.begin() + other, words.begin() + other + 1)


cdef class PositionalSet(IdSet):
    cdef void set_up(self, IdSet holders, owner) noexcept:
        self.holders, self.owner, self.universe, self.bound = holders, owner, holders.universe, holders.bound
        self.cost, self.window_cost = holders.cost, holders.window_cost

    cdef void add_words(self, vector[Word]& words) noexcept:
        """Count the work of reading the words. Each holder opens at most one block."""
        cdef const TermLists* term
        cdef uint64_t per_block
        cdef size_t word, i
        for word in range(words.size()):
            for i in range(words[word].terms.size()):
                term = &words[word].terms[i]
                per_block = (3 * term.ids.count + term.positions.skips.nbytes) // max(term.ids.skips.block_count, 1)
                self.cost += per_block * min(<uint64_t>term.ids.skips.block_count, self.bound)
                self.window_cost += per_block

    cdef int confirm(self, Ids& documents) except -1 nogil:
        with gil:
            raise NotImplementedError

    cdef size_t batch_size(self) noexcept nogil:
        """Each occurrence takes memory, so long documents are confirmed a few blocks at a time."""
        cdef double work = max(<uint64_t>BATCH_WORK, 2 * self.window_cost)
        return max(<size_t>(self.bound * min(work / (self.cost + 1), 1.0)), <size_t>BLOCK)

    cdef int confirm_in_batches(self, Ids& documents) except -1 nogil:
        cdef Ids batch, matches
        cdef size_t done = 0, size = self.batch_size()
        if documents.size() <= size:
            return self.confirm(documents)
        while done < documents.size():
            batch.clear()
            batch.append(documents.data() + done, documents.data() + min(done + size, documents.size()))
            self.confirm(batch)
            matches.append(batch.begin(), batch.end())
            done += size
        documents.swap(matches)
        return 0

    cdef int collect(self, Window window, Ids& out) except -1 nogil:
        self.holders.collect(window, out)
        return self.confirm_in_batches(out)

    cdef int filter(self, Ids& candidates, bint wanted) except -1 nogil:
        cdef Ids inside
        inside.copy_from(candidates)
        self.holders.filter(inside, True)
        self.confirm_in_batches(inside)
        if not wanted:
            return subtract(candidates, inside)
        candidates.swap(inside)
        return 0


cdef class PhraseSet(PositionalSet):
    cdef vector[Word] words

    cdef int keep_matches(self, Candidates* found, Ids& documents) except -1 nogil:
        found.documents.swap(documents)
        find_starts(found, self.words)
        documents.swap(found.documents)
        drop_repeated(documents)
        return 0

    cdef int confirm(self, Ids& documents) except -1 nogil:
        cdef Candidates found
        return self.keep_matches(&found, documents)

    cdef int collect(self, Window window, Ids& out) except -1 nogil:
        if self.words[0].terms.size() > 1:
            return PositionalSet.collect(self, window, out)
        cdef Candidates found
        cdef uint32_t i, first = collect_list(&self.words[0].terms[0].ids, window, out)
        if out.size() > self.batch_size():
            return self.confirm_in_batches(out)
        found.postings.resize_uninitialized(out.size())
        cdef uint32_t* postings = found.postings.data()
        for i in range(<uint32_t>out.size()):
            postings[i] = first + i
        return self.keep_matches(&found, out)


cdef IdSet phrase_set(vector[Word]& words, IdSet holders, owner):
    cdef PhraseSet found = PhraseSet.__new__(PhraseSet)
    order_words(words)
    if holders is None:
        holders = compressed_set(&words[0].terms[0].ids, owner)
    found.words.swap(words)
    found.set_up(holders, owner)
    found.add_words(found.words)
    return found
