from gapindex.query.plan cimport Node
from gapindex.text.characters cimport CharacterTable


cdef class Planner:
    cdef object analyzer, settings
    cdef list finders  # There is one for each segment.
    cdef CharacterTable table  # None unless the tokeniser is the built-in one
    cdef bint has_positions, stems
    cdef dict fields  # their prefixes, by name

    cdef list tokens(self, str text)
    cdef bint has_term(self, bytes term) except -1
    cdef int warn_of_spelling(self, list tokens, bint always) except -1
    cdef Node plain_word(self, char* word, size_t size, position, size_t* count)
    cdef Node words(self, list tokens, bint as_prefix, bint as_phrase, bint exact, position, size_t* count)
    cdef Node joined(self, list parts, bint as_phrase, bint exact, position, size_t* count)
    cdef Node stemmed(self, Node token)
    cdef Node wildcard(self, str text, str symbols, position, size_t* count)
    cdef Node near(self, list operands, list distances, position)
    cdef Node from_object(self, query, size_t* count)
