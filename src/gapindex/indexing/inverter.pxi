"""Turns one thread's share of the documents into sorted lists, in one pass over their text."""

import pyarrow as pa

from gapindex.errors import CorpusError
from gapindex.support import arrays
from gapindex.text.reserved_terms import BOUNDARY

cimport cython
from libc.stdint cimport int64_t, uint32_t
from libc.string cimport memcpy

from gapindex.native.compiled cimport count_work, take_ids, take_offsets, vector
from gapindex.native.huge_pages cimport prefer_huge_pages
from gapindex.native.terms cimport Text, Texts, text_at, text_of, texts_of
from gapindex.postings.batches.compiled cimport BatchBuilder
from gapindex.text.compiled cimport CharacterTable, TokenBuffer, drop_long_tokens, position_at, scan, token_at


cdef enum:
    GROUP = 128  # The slots of this many tokens are prefetched together.
    LONG_TEXT = 1024  # A text of fewer bytes has too few repeats to be worth filtering.


cdef bytes BOUNDARY_BYTES = BOUNDARY
cdef Text BOUNDARY_TEXT = text_of(BOUNDARY_BYTES)


@cython.final
cdef class Inverter:
    cdef object analyzer
    cdef CharacterTable characters
    cdef bint with_frequencies, with_positions, reserves_terms
    cdef TermTable table
    cdef Occurrences log
    cdef TokenBuffer buffer
    cdef Recent recent
    cdef uint32_t position  # the position in its document of the buffer's first token
    cdef size_t origin  # Unless it jumps, the n-th occurrence in the log is at position n - origin.
    cdef vector[int64_t] lengths, dropped  # one for each of the documents that are being added
    cdef readonly object words  # After `finish`, a stemmed index has a table of each `word` and its `stem` here.

    def __init__(self, analyzer, str detail, size_t budget, bint reserves_terms=False):
        self.analyzer, self.characters, self.reserves_terms = analyzer, analyzer.table, reserves_terms
        self.with_frequencies, self.with_positions = detail != "docs", detail == "positions"
        self.table.starts.push_back(0)
        # Reserved pages cost nothing until they are touched, whereas a log that grew would be held twice.
        self.log.terms.reserve(min(budget, <size_t>1 << 30) // 8)
        prefer_huge_pages(self.log.terms.data(), 4 * self.log.terms.capacity())

    def __dealloc__(self):
        free_slots(&self.table)

    @property
    def nbytes(self):
        """The most memory that `finish` would hold at one time."""
        cdef size_t terms = 2 * self.table.text.size() + 44 * self.table.starts.size()
        cdef size_t copies = 1 + self.analyzer.folds_after_stemming
        # At worst every word has a second stem, whose position jumps back by one.
        cdef size_t jumps = copies * self.log.jumps.size() + (copies - 1) * self.with_positions * self.log.terms.size()
        cdef size_t log = copies * 4 * self.log.terms.size() + sizeof(Jump) * jumps
        cdef size_t lists = copies * 4 * (1 + self.with_positions) * self.log.terms.size()
        return terms + log + max(lists, self.table.capacity * sizeof(Slot) * 2) + 12 * self.log.documents.size()

    cdef Py_ssize_t look_up(self, size_t first, size_t count, uint32_t* terms) except -1 nogil:
        """Write the term numbers of a group of tokens to `terms`, and return how many are to be logged."""
        cdef Key[GROUP] keys
        cdef Slot* homes[GROUP]
        cdef Slot* slot
        cdef size_t i, logged = 0
        cdef uint32_t document = self.log.document_ends.size() + 1
        cdef uint32_t mark = 0 if self.with_frequencies else document  # A mark of 0 lets every repeat be logged.
        make_room(&self.table, count)
        find_homes(&self.table, self.buffer.text.data(), self.buffer.edges.data() + 2 * first, count, keys, homes)
        for i in range(count):
            slot = homes[i]
            if not surely_holds(slot, keys[i]):
                slot = find_or_insert(&self.table, slot, keys[i], token_at(&self.buffer, first + i))
            terms[logged] = slot.term
            logged += slot.last_document != document
            slot.last_document = mark
        return logged

    cdef inline int log_position(self, size_t occurrence, uint32_t position) except -1 nogil:
        if position != <uint32_t>(occurrence - self.origin):
            self.log.jumps.push_back(Jump(occurrence, position))
            self.origin = occurrence - position
        return 0

    cdef int record_tokens(self, bint drops_repeats) except -1 nogil:
        self.dropped[self.dropped.size() - 1] += drop_long_tokens(&self.buffer)
        if drops_repeats:
            drop_repeats(&self.recent, &self.buffer)
        cdef size_t i, first = 0, logged = self.log.terms.size(), count = self.buffer.edges.size() // 2
        if self.with_positions and count:
            for i in range(1 if self.buffer.positions.empty() else count):
                self.log_position(logged + i, self.position + position_at(&self.buffer, i))
        self.log.terms.resize_uninitialized(logged + count)
        while first < count:
            logged += self.look_up(first, min(<size_t>GROUP, count - first), self.log.terms.data() + logged)
            first += GROUP
        self.log.terms.truncate(logged)
        self.position += self.buffer.length
        self.lengths[self.lengths.size() - 1] += self.buffer.length
        return count_work(10 * self.buffer.length + self.buffer.bitmap.size() * 16)

    cdef int begin_document(self) except -1 nogil:
        self.lengths.push_back(0)
        self.dropped.push_back(0)
        self.position, self.origin = 0, self.log.terms.size()
        return 0

    cdef int mark_boundary(self) except -1 nogil:
        """Log a boundary before any text but the document's first. It takes the position that was left empty."""
        return self.log_boundary() if self.with_positions and self.lengths.back() else 0

    cdef int log_boundary(self) except -1 nogil:
        cdef uint32_t term
        self.buffer.text.resize(max(self.buffer.text.size(), <size_t>32))
        memcpy(self.buffer.text.data(), BOUNDARY_TEXT.data, BOUNDARY_TEXT.size)
        self.buffer.edges.assign(2, 0)
        self.buffer.edges[1] = BOUNDARY_TEXT.size
        self.look_up(0, 1, &term)
        self.log.terms.push_back(term)
        if self.with_positions:
            self.log_position(self.log.terms.size() - 1, self.position - 1)
        return 0

    cdef int add_text(self, Text text) except -1 nogil:
        cdef bint drops_repeats = not self.with_frequencies and text.size >= LONG_TEXT
        if drops_repeats:
            forget(&self.recent)
        if text.size:
            self.mark_boundary()
        while text.size:
            scan(self.characters, &text, False, &self.buffer)
            self.record_tokens(drops_repeats)
        self.position += 1  # A position is left empty, so that no phrase spans two texts.
        return 0

    cdef int add_tokens(self, tokens) except -1:
        cdef bytes encoded
        cdef Text token
        if any(tokens):
            self.mark_boundary()
        self.buffer.text.clear()
        self.buffer.edges.clear()
        self.buffer.positions.clear()
        for word in tokens:
            if word:
                try:
                    encoded = word.encode()
                except UnicodeEncodeError:
                    raise CorpusError(f"the token {word!r:.60} holds a lone surrogate, which no term can") from None
                if self.reserves_terms and encoded.startswith(BOUNDARY):
                    raise CorpusError(f"the token {word!r:.60} starts with U+10FFFF, which marks the index's own terms")
                token = text_of(encoded)
                self.buffer.edges.push_back(self.buffer.text.size())
                self.buffer.text.append(token.data, token.data + token.size)
                self.buffer.edges.push_back(self.buffer.text.size())
        self.buffer.text.resize(self.buffer.text.size() + 16)
        self.buffer.length = self.buffer.edges.size() // 2
        self.record_tokens(False)
        self.position += 1
        return 0

    def add_texts(self, fields, size_t count):
        """Return each document's length, and how many tokens it lost for being too long."""
        cdef vector[vector[Text]] texts = vector[vector[Text]](len(fields))
        cdef size_t row, field
        owners = [gather(fields[field], count, texts[field]) for field in range(texts.size())]
        with nogil:
            for row in range(count):
                self.begin_document()
                for field in range(texts.size()):
                    self.add_text(texts[field][row])
                self.log.document_ends.push_back(self.log.terms.size())
        del owners
        return take_offsets(self.lengths), take_offsets(self.dropped)

    def add_text_lists(self, lists):
        """Do as `add_texts` does, for an Arrow array that has any number of texts for each document."""
        cdef vector[Text] texts
        cdef const int64_t[::1] ends = arrays.to_numpy(lists.offsets)
        cdef Py_ssize_t row, i
        cdef size_t logged
        owner = gather(lists.values, len(lists.values), texts)
        with nogil:
            for row in range(ends.shape[0] - 1):
                self.begin_document()
                logged = self.log.terms.size()
                for i in range(ends[row], ends[row + 1]):
                    self.add_text(texts[i])
                if ends[row] < ends[row + 1] and self.log.terms.size() == logged:
                    self.position += 1
                    self.log_boundary()  # A value with no word leaves this trace, so that `field:*` finds it.
                self.log.document_ends.push_back(self.log.terms.size())
        del owner
        return take_offsets(self.lengths), take_offsets(self.dropped)

    def add_token_lists(self, documents):
        """Do as `add_texts` does, for documents that have a list of tokens for each field."""
        for fields in documents:
            self.begin_document()
            for tokens in fields:
                self.add_tokens(tokens)
            self.log.document_ends.push_back(self.log.terms.size())
        return take_offsets(self.lengths), take_offsets(self.dropped)

    def number(self, uint32_t first_id):
        """Give ids to the documents that were added last. This must follow every call that adds documents."""
        cdef size_t row
        if not self.log.documents.empty() and first_id <= self.log.documents.back():
            raise AssertionError(f"id {first_id} does not follow {self.log.documents.back()}: lists would not ascend")
        for row in range(self.log.document_ends.size() - self.log.documents.size()):
            self.log.documents.push_back(first_id + row)

    def finish(self):
        """Give the lists of all that was added. The inverter cannot be used afterwards."""
        cdef BatchBuilder out = BatchBuilder(self.with_frequencies, self.with_positions)
        cdef Texts terms = Texts(self.table.starts.data(), self.table.text.data(), self.table.starts.size() - 1)
        cdef bint stemmed = self.analyzer.options.stemmer is not None
        cdef Occurrences used
        free_slots(&self.table)
        if stemmed:  # Stemming here handles each distinct word once, and not each token.
            starts, text = arrays.to_text(self.stems(&terms))
            terms = texts_of(starts, text)
        with nogil:
            sort_by_term(&self.log, &terms, stemmed or self.with_frequencies, out)
            used.terms.swap(self.log.terms)
            used.jumps.swap(self.log.jumps)
        return out.finish()

    cdef object stems(self, const Texts* words):
        """Give each word's stem, and then the second stems of the words that have two. Those are added to the log."""
        cdef vector[uint32_t] synonyms
        cdef size_t i
        cdef Text word
        unstemmed, stems, second_stems, pending = [], [], [], []
        for i in range(words.count):
            word = text_at(words, i)
            pending.append(word.data[:word.size])
            if len(pending) == 10_000 or i + 1 == words.count:
                found = self.analyzer.stems(pending)
                for first, second in zip(found[0], found[len(found) - 1]):
                    synonyms.push_back(len(stems) if first == second else words.count + len(second_stems))
                    stems.append(first)
                    if first != second:
                        second_stems.append(second)
                folded = map(self.analyzer.unstemmed, pending) if self.analyzer.folds_after_stemming else pending
                unstemmed.append(arrays.from_bytes(list(folded)))
                count_work(1000 * len(pending))
                pending = []
        if second_stems:
            with nogil:
                add_synonyms(&self.log, synonyms.data(), self.with_positions)
        all_stems = arrays.from_bytes(stems + second_stems)
        # Words that fold alike may differ in their first stems, but they share the second.
        last_stems = all_stems.take(arrays.from_numpy(take_ids(synonyms))) if second_stems else all_stems
        self.words = pa.table({"word": pa.chunked_array(unstemmed, pa.large_string()), "stem": last_stems})
        return all_stems


cdef object gather(field, size_t count, vector[Text]& out):
    """Point at a field's texts, and return what keeps them alive."""
    cdef Texts texts
    cdef size_t row
    if len(field) != count:
        raise ValueError(f"{len(field)} texts for {count} documents")
    if not isinstance(field, pa.Array):
        owned = tuple(field)  # Another thread could remove a text from a list.
        for text in owned:
            out.push_back(text_of(<bytes?>text))
        return owned
    starts, text = arrays.to_text(field.fill_null("") if field.null_count else field)
    texts = texts_of(starts, text)
    for row in range(count):
        out.push_back(text_at(&texts, row))
    return starts, text
