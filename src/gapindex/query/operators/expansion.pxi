"""Leaves that stand for every term of the dictionary that fits them. The simplest is a prefix."""

from bisect import bisect_left

cimport cython

from gapindex.sets.compiled cimport IdSet
from gapindex.text.compiled cimport TermList

cdef bytes AFTER_ALL = b"\xff"  # UTF-8 never has this byte.


@cython.no_gc
cdef class Expansion(LeafNode):
    """A kind of term overrides `start` and `select`. Searching, phrases, NEAR and highlighting then all work."""

    cpdef bytes start(self):
        """Give the bytes that every fitting term starts with. Only that part of the dictionary is read."""
        return self.term

    def select(self, TermList terms):
        """Give the ascending places of the terms that fit. All the terms given begin with `start()`."""
        raise NotImplementedError

    cdef list candidates(self, SegmentSearcher segment):
        cdef bytes start = self.start(), least = qualified(self.field, start)
        return segment.finder.rows_between(least, least + (AFTER_ALL if start else segment.beyond_words))

    cdef list rows(self, SegmentSearcher segment):
        return segment.finder.selected_rows(self.candidates(segment), len(self.field or b""), self.select)

    cpdef IdSet bind(self, SegmentSearcher segment):
        return segment.finder.any_term(self.rows(segment))

    def among(self, list terms):
        start = self.start()
        terms = terms[bisect_left(terms, start) : bisect_left(terms, start + AFTER_ALL)]
        return [terms[place] for place in self.select(TermList(terms))] if terms else []


@cython.final
@cython.no_gc
cdef class PrefixNode(Expansion):
    def select(self, TermList terms):
        return range(terms.count)

    cdef list rows(self, SegmentSearcher segment):
        return self.candidates(segment)

    cpdef str spell_word(self):
        return LeafNode.spell_word(self) + "*"

    cpdef Node stemmed(self, analyzer):
        """Match the prefix, unstemmed, against the stems. Also match the stem of the word that it spells."""
        cdef bytes prefix = analyzer.unstemmed(self.term)
        stems = [stem for stem in stem_nodes(self.term, analyzer) if not (<Node>stem).term.startswith(prefix)]
        return any_in_place_of(self, [PrefixNode(prefix), *stems])
