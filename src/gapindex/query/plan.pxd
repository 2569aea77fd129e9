cpdef enum NodeKind:
    TERM, PREFIX, WILDCARD, REGEX, PHRASE, NEAR, NOT, AND, OR


cdef class Node:
    cdef readonly NodeKind kind
    cdef readonly bytes term  # of the four kinds of leaf: the term, its start, or its pattern
    cdef readonly object regex  # a TermRegex
    cdef readonly bytes field  # the prefix of its terms; None for the documents' text
    # A PHRASE's parts are words: leaves, or ORs of leaves. NEAR's are words, PHRASEs, or ORs of those.
    cdef readonly list parts
    cdef readonly size_t offset  # of a word in its PHRASE
    cdef readonly size_t length  # in positions, of a leaf or a PHRASE
    cdef readonly list distances  # between each of NEAR's parts and the one before it


cdef Node leaf(NodeKind kind, bytes term, size_t offset)
cdef Node branch(NodeKind kind, list parts)
cdef Node negation(Node inner)
cdef Node junction(NodeKind kind, list parts)
cdef Node in_field(Node node, bytes field)
cdef Node proximity(list operands, list distances, position)
cpdef list alternatives(Node operand)
cdef str spell(Node node)
