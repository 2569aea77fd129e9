"""Finds the lists that score for one word of a text. A word that has several terms scores as one term."""

from gapindex.errors import MalformedListError

cimport cython
from libc.stdint cimport uint64_t

from gapindex.native.compiled cimport vector
from gapindex.postings.bits cimport SLACK
from gapindex.postings.block_maxima cimport MAXIMUM_BITS
from gapindex.postings.compiled cimport ListEntry, TermLists, Word, open_values
from gapindex.sets.compiled cimport CompressedSet, all_of, complement, compressed_set


@cython.final
@cython.no_gc
cdef class RankedWord:
    cdef vector[Word] by_segment  # Each has one term's lists, or none.
    cdef list owned  # These keep the bytes of merged lists alive.
    cdef uint64_t df  # It counts the live documents.

    cdef int add_merged(self, Word* word, CompressedSet ids, bytes frequencies, m) except -1:
        cdef TermLists lists
        self.owned = [self.owned, ids, frequencies]
        lists.ids, word.postings = ids.ids, ids.bound
        cdef ListEntry entry = ListEntry(frequencies, len(frequencies) - SLACK, ids.bound, m, 0)
        open_values(&lists.frequencies, entry, ids.ids.codec.details, MAXIMUM_BITS)
        word.terms.push_back(lists)
        return 0


cdef RankedWord find_word(Searcher searcher, tuple terms, statistics):
    cdef RankedWord found = RankedWord.__new__(RankedWord)
    cdef SegmentSearcher segment
    cdef Word* word
    cdef size_t i
    found.by_segment.resize(len(searcher.segments))
    for i in range(found.by_segment.size()):
        segment, word = searcher.segments[i], &found.by_segment[i]
        try:
            present = [term for term in terms if segment.finder.rows_of(term)] if len(terms) > 1 else terms
            if len(present) > 1:
                ids, frequencies, m = statistics.merged(i, present)
                found.add_merged(word, ids, frequencies, m)
            elif present:
                segment.finder.add_terms(segment.finder.rows_of(present[0]), False, word)
            found.df += word.postings
            if word.postings and segment.live.ids is not None:
                found.df -= len(all_of([compressed_set(&word.terms[0].ids, found), complement(segment.live.ids)]))
        except MalformedListError as error:
            raise segment.damaged(error) from None
    return found
