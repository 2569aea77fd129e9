"""A single term."""

from gapindex.errors import QueryError

cimport cython

from gapindex.sets.compiled cimport IdSet


@cython.final
@cython.no_gc
cdef class TermNode(LeafNode):
    cpdef IdSet bind(self, SegmentSearcher segment):
        return cached_term(segment.cache, segment.cached_lists, segment.finder, qualified(self.field, self.term))

    cdef list rows(self, SegmentSearcher segment):
        return segment.finder.rows_of(qualified(self.field, self.term))

    cpdef Node stemmed(self, analyzer):
        return any_in_place_of(self, stem_nodes(self.term, analyzer))


cpdef TermNode term_node(bytes term, size_t offset):
    cdef TermNode node = TermNode.__new__(TermNode)
    node.term, node.offset, node.length = term, offset, 1
    return node


cdef list stem_nodes(bytes token, analyzer):
    analyzer.stemmer(QueryError)
    return [term_node(stem, 0) for stem in dict.fromkeys([terms[0] for terms in analyzer.stems([token])])]


cdef Node any_in_place_of(LeafNode leaf, list leaves):
    cdef LeafNode each
    for each in leaves:
        each.length, each.unstemmed = leaf.length, leaf
    cdef Node word = disjunction(leaves)
    word.offset = leaf.offset
    return word
