"""Leaves that stand for every term of the dictionary that fits them. The simplest is a prefix."""

from bisect import bisect_left

cimport cython

from gapindex.sets.compiled cimport IdSet
from gapindex.store.compiled cimport Dictionary, Finder, distinct_rows
from gapindex.text.compiled cimport TermList

cdef bytes AFTER_ALL = b"\xff"  # UTF-8 never has this byte.


@cython.no_gc
cdef class Expansion(LeafNode):
    """A kind of term overrides `start` and `select`. Searching, phrases, NEAR and highlighting then all work."""

    cdef public bint matches_words  # In a stemmed index, it also stands for the stem of each word that fits.
    cdef public bint skips_stems  # It stands for nothing else, unless the segment lacks its words.
    cdef dict known_stems  # by the field's prefix

    cpdef bytes start(self):
        """Give the bytes that every fitting term starts with. Only that part of the dictionary is read."""
        return self.term

    def select(self, TermList terms):
        """Give the ascending places of the terms that fit. All the terms given begin with `start()`."""
        raise NotImplementedError

    cpdef list pick(self, Dictionary dictionary, bytes prefix, bytes beyond):
        """Give the rows below `beyond` whose terms fit, after a field's prefix."""
        rows = dictionary.rows_between(prefix + self.start(), beyond)
        return dictionary.selected_rows(rows, len(prefix), self.select)

    cdef bytes beyond(self, SegmentSearcher segment, bytes prefix):
        cdef bytes start = self.start()
        return prefix + start + (AFTER_ALL if start else segment.beyond_words)

    cdef list rows_in(self, SegmentSearcher segment, bytes field):
        cdef Finder finder = segment.finder
        cdef bytes prefix = field or b"", beyond = self.beyond(segment, prefix)
        if not self.matches_words:
            return self.pick(finder.dictionary, prefix, beyond)
        if len(segment.all_finders) == 1:
            rows = self.stem_rows(finder, prefix, beyond)
        else:
            rows = [row for stem in self.stems(segment.all_finders, prefix, beyond) for row in finder.rows_of(stem)]
        if finder.words is None or not self.skips_stems:
            rows += self.pick(finder.dictionary, prefix, beyond)
        return distinct_rows(rows)

    cdef list stem_rows(self, Finder finder, bytes prefix, bytes beyond):
        return [] if finder.words is None else finder.words.stem_rows(self.pick(finder.words, prefix, beyond))

    cdef list stems(self, list finders, bytes prefix, bytes beyond):
        """A word that fits in one segment counts in all of them, so merging segments does not change the hits."""
        self.known_stems = self.known_stems or {}
        if prefix not in self.known_stems:
            found = [finder.dictionary.terms_in(self.stem_rows(finder, prefix, beyond)) for finder in finders]
            self.known_stems[prefix] = sorted(set().union(*found))
        return self.known_stems[prefix]

    cdef list rows(self, SegmentSearcher segment):
        return self.rows_in(segment, self.field)

    cpdef Node stemmed(self, analyzer):
        self.matches_words = True
        return self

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

    cpdef list pick(self, Dictionary dictionary, bytes prefix, bytes beyond):
        return dictionary.rows_between(prefix + self.term, beyond)

    cpdef str spell_word(self):
        return LeafNode.spell_word(self) + "*"

    cpdef Node stemmed(self, analyzer):
        cdef PrefixNode folded = PrefixNode(analyzer.unstemmed(self.term))
        folded.matches_words = True
        return with_own_stems(self, folded, analyzer)


cpdef Node with_own_stems(LeafNode written, Expansion folded, analyzer):
    """Add the stem of the word that an expansion spells, so that it finds at least what that word would."""
    stems = [stem for stem in stem_nodes(written.term, analyzer) if folded.skips_stems or not folded.among([stem.term])]
    return any_in_place_of(written, [folded, *stems])
