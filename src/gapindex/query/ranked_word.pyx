"""The lists that score for one word of a text. A word that has several terms scores as one term."""

import numpy as np

from gapindex.errors import MalformedListError
from gapindex.postings.encoder import encode_frequencies, encode_ids
from gapindex.sets.compressed import SLACK_BYTES

cimport cython

from gapindex.postings.block_maxima cimport MAXIMUM_BITS
from gapindex.postings.codecs.block_codec cimport GOLOMB
from gapindex.postings.details cimport open_values
from gapindex.postings.positions cimport TermLists
from gapindex.query.segment_searcher cimport SegmentSearcher
from gapindex.sets.algebra cimport all_of, complement
from gapindex.sets.compressed cimport compressed_set, from_bytes


@cython.final
@cython.no_gc
cdef class RankedWord:
    pass


cdef tuple merged_postings(finder, list terms):
    """Give the documents that have any of the terms, and in each the highest of their frequencies.

    One token of a document may be indexed under several of the terms, so a sum would count it twice.
    """
    ids = np.concatenate([finder.term(term).to_numpy() for term in terms])
    frequencies = np.concatenate([finder.frequencies(term) for term in terms])
    order = np.argsort(ids, kind="stable")
    ids = ids[order]
    firsts = np.flatnonzero(np.diff(ids, prepend=-1))
    return ids[firsts], np.maximum.reduceat(frequencies[order], firsts)


cdef int add_merged(finder, list terms, lengths, Word* word, list owned) except -1:
    """Encode the terms' postings as one list, so that the scorers need know nothing of merging."""
    ids, frequencies = merged_postings(finder, terms)
    starts, universe = np.array([0, len(ids)], np.int64), len(lengths.by_id)
    coded_ids = encode_ids(starts, ids, universe, GOLOMB)
    coded_counts = encode_frequencies(starts, ids, frequencies, lengths)
    stored = from_bytes(coded_ids.data.tobytes() + SLACK_BYTES, len(ids), GOLOMB, coded_ids.m[0], universe)
    cdef bytes counts = coded_counts.data.tobytes() + SLACK_BYTES
    owned += [stored, counts]
    cdef TermLists lists
    lists.ids = stored.ids
    open_values(&lists.frequencies, counts, coded_counts.nbytes[0], len(ids), coded_counts.m[0], MAXIMUM_BITS)
    word.terms.push_back(lists)
    word.postings = len(ids)
    return 0


cdef RankedWord find_word(Searcher searcher, tuple terms, list lengths):
    cdef RankedWord found = RankedWord.__new__(RankedWord)
    cdef SegmentSearcher segment
    cdef Word* word
    cdef size_t i
    found.owned = []
    found.by_segment.resize(len(searcher.segments))
    for i in range(found.by_segment.size()):
        segment, word = searcher.segments[i], &found.by_segment[i]
        try:
            present = [term for term in terms if segment.finder.rows_of(term)] if len(terms) > 1 else terms
            if len(present) > 1:
                add_merged(segment.finder, present, lengths[i], word, found.owned)
            elif present:
                segment.finder.add_terms(segment.finder.rows_of(present[0]), False, word)
            found.df += word.postings
            if word.postings and segment.live.ids is not None:
                found.df -= len(all_of([compressed_set(&word.terms[0].ids, found), complement(segment.live.ids)]))
        except MalformedListError as error:
            raise segment.damaged(error) from None
    if found.df > <uint64_t>len(searcher.snapshot):  # Its weight would be negative, which no bound allows for.
        raise MalformedListError(f"{searcher.snapshot.folder} is damaged: a term is in more documents than it has")
    return found
