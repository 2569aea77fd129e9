from gapindex.text.characters cimport CharacterTable


cdef enum NodeKind:
    TERM, PREFIX, PHRASE, NOT, AND, OR


cdef class Node:
    cdef NodeKind kind
    cdef bytes term  # of a TERM or a PREFIX
    cdef list parts  # those of a PHRASE are words: each a TERM, a PREFIX or an OR of those
    cdef size_t offset  # in its PHRASE


cdef class Planner:
    cdef object analyzer
    cdef CharacterTable table  # None unless the tokeniser is the built-in one
    cdef bint has_positions, stems

    cdef list tokens(self, str text)
    cdef Node plain_word(self, char* word, size_t size, position, size_t* count)
    cdef Node words(self, list tokens, bint as_prefix, bint as_phrase, bint exact, position, size_t* count)
    cdef Node stemmed(self, Node token)
    cdef Node from_object(self, query, size_t* count)


cdef Node negation(Node inner)
cdef Node junction(NodeKind kind, list parts)
cdef str spell(Node node)
