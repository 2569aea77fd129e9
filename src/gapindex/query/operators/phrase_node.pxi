"""A phrase, whose words must stand side by side."""

cimport cython

from gapindex.sets.compiled cimport IdSet


@cython.final
@cython.no_gc
cdef class PhraseNode(Node):
    """Its parts are words. A word is a leaf, or an OR of leaves."""

    cpdef IdSet bind(self, SegmentSearcher segment):
        return bind_phrase(segment, self.parts)

    cpdef str spell(self):
        return self.with_field('"' + " ".join([word.spell_word() for word in self.parts]) + '"')

    def matches(self, text):
        words = [{each.first - word.offset: each for each in word.matches(text)} for word in self.parts]
        first, last = words[0], words[len(words) - 1]
        return [first[at]._replace(beyond=at + self.length, end=last[at].end) for at in set(first).intersection(*words)]
