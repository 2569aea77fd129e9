"""Finds the lists that score for one word of a query. A word that has several terms scores as one term."""

from gapindex.errors import MalformedListError

cimport cython
from libc.stdint cimport uint64_t

from gapindex.native.compiled cimport vector
from gapindex.postings.bits cimport SLACK
from gapindex.postings.block_maxima cimport MAXIMUM_BITS
from gapindex.postings.compiled cimport ListEntry, TermLists, Word, open_values
from gapindex.sets.compiled cimport CompressedSet, all_of, complement, compressed_set
from gapindex.store.compiled cimport distinct_rows


@cython.final
@cython.no_gc
cdef class RankedWord:
    cdef vector[Word] by_segment  # A segment's Word has one term, or none if the word does not occur there.
    cdef list owned  # These keep the bytes of merged lists alive.
    cdef bytes field
    cdef uint64_t df  # It counts the live documents.

    cdef int add_merged(self, Word* word, CompressedSet ids, bytes frequencies, m) except -1:
        cdef TermLists lists
        self.owned = [self.owned, ids, frequencies]
        lists.ids, word.postings = ids.ids, ids.bound
        cdef ListEntry entry = ListEntry(frequencies, len(frequencies) - SLACK, ids.bound, m, 0)
        open_values(&lists.frequencies, entry, ids.ids.codec.details, MAXIMUM_BITS)
        word.terms.push_back(lists)
        return 0


cdef list rows_of_word(SegmentSearcher segment, bytes field, tuple parts):
    if len(parts) == 1 and type(parts[0]) is bytes:
        return segment.finder.rows_of(qualified(field, parts[0]))
    rows = []
    for part in parts:
        if type(part) is bytes:
            rows += segment.finder.rows_of(qualified(field, part))
        else:
            rows += (<Expansion?>part).rows_in(segment, field)
    return distinct_rows(rows)


cdef RankedWord find_word(Searcher searcher, bytes field, tuple parts, statistics):
    cdef RankedWord found = RankedWord.__new__(RankedWord)
    cdef SegmentSearcher segment
    cdef Word* word
    cdef size_t i
    found.field = field
    found.by_segment.resize(len(searcher.segments))
    for i in range(found.by_segment.size()):
        segment, word = searcher.segments[i], &found.by_segment[i]
        try:
            rows = rows_of_word(segment, field, parts)
            if len(rows) == 1 and rows[0][2] - rows[0][1] == 1:
                segment.finder.add_terms(rows, False, word)
            elif rows:
                postings, universe = segment.finder.postings_in(rows), segment.segment.entry.documents
                ids, frequencies, m = statistics.merged(postings, universe, searcher.analyzer.folds_after_stemming)
                found.add_merged(word, ids, frequencies, m)
            found.df += word.postings
            if word.postings and segment.live.ids is not None:
                found.df -= len(all_of([compressed_set(&word.terms[0].ids, found), complement(segment.live.ids)]))
        except MalformedListError as error:
            raise segment.damaged(error) from None
    return found
