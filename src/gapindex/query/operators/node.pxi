"""A plan is a query in the index's own terms. It is a tree of nodes, and this file says what a node must do."""

from gapindex.text.reserved_terms import field_name

cimport cython

from gapindex.sets.compiled cimport IdSet


@cython.no_gc
@cython.freelist(16)
cdef class Node:
    """A kind of node overrides `bind`, `spell` and `matches`. It may be written in Python."""

    cdef public list parts
    cdef public bytes field  # This is the prefix of a field's terms, or None for the documents' text.
    cdef public bytes term  # Only a leaf has one, which may be a pattern.
    cdef public size_t offset  # This is the number of positions before a word in its phrase.
    cdef public size_t length  # This is the number of positions that a leaf or a phrase takes up.

    cpdef IdSet bind(self, SegmentSearcher segment):
        """Give the set of the segment's documents that match."""
        raise NotImplementedError

    cpdef str spell(self):
        """Write the node as a query, with every bracket and operator shown."""
        raise NotImplementedError

    def matches(self, text):
        """List where the node matches in a MatchedText."""
        raise NotImplementedError

    cpdef str spell_operand(self):
        return self.spell()

    cpdef str label(self):
        """Give the node's own line in `explain`."""
        return self.spell()

    cpdef list positive_parts(self, bint is_positive):
        """List the nodes to highlight, which are those under an even number of NOTs."""
        return [self] if is_positive else []

    def matched_parts(self, holds, bint is_positive):
        """List the nodes to highlight in a document, or give None if this one is not as `is_positive` says it must be.

        `holds` says whether the document matches a node that is no boolean operator, or gives None if it cannot tell.
        """
        return self.positive_parts(is_positive) if holds(self) in (is_positive, None) else None

    cpdef list inner_nodes(self):
        """List the nodes that this one binds."""
        return self.parts or []

    cpdef list leaves(self):
        return [leaf for part in self.parts or () for leaf in (<Node?>part).leaves()]

    cpdef list alternatives(self):
        return [self]

    cpdef Node in_field(self, bytes field):
        """Set the field on this node and its parts, except where one is set already."""
        if self.field is None:
            self.field = field
            for part in self.parts or ():
                (<Node?>part).in_field(field)
        return self

    cdef list rows(self, SegmentSearcher segment):
        """Give the dictionary's rows for a word, which is a leaf or an OR of leaves."""
        raise NotImplementedError

    cpdef str with_field(self, str text):
        if self.field is None:
            return text
        name = field_name(self.field)
        return f'"{name}":{text}' if any([ends_word(character) for character in <str>name]) else f"{name}:{text}"


@cython.no_gc
cdef class LeafNode(Node):
    """A node that stands for one term of the dictionary, or for any of several."""

    cdef LeafNode unstemmed  # If stemming made this leaf, this is the one that it took the place of.

    def __init__(self, bytes term not None, size_t offset=0):
        self.term, self.offset, self.length = term, offset, 1

    cpdef str spell(self):
        return self.with_field(self.spell_word())

    cpdef str spell_word(self):
        return self.term.decode("utf-8", "replace")

    cpdef list leaves(self):
        return [self]

    cpdef Node stemmed(self, analyzer):
        """Give what the leaf becomes in an index that has a stemmer."""
        return self

    def among(self, list terms):
        """Give the terms of a sorted list that the leaf stands for. It may also give one that the list lacks."""
        return [self.term]

    def matches(self, text):
        return text.matches_of(self)


cdef inline bytes qualified(bytes field, bytes term):
    return term if field is None else field + term
