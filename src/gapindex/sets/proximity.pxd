from libc.stdint cimport int64_t

from gapindex.native.compiled cimport vector
from gapindex.postings.compiled cimport Word


cdef struct Alternative:
    # One of the phrases that an operand of NEAR may be. A word is a phrase of one.
    vector[Word] words
    int64_t length  # in positions
    size_t operand  # which it belongs to; those of one operand come together, and every operand has one
    int64_t distance  # the most positions between it and the operand before


# Takes the alternatives over, and the boundaries: a word that stands wherever two texts meet, with one term or none.
cdef IdSet near_set(vector[Alternative]& alternatives, Word* boundaries, IdSet holders, owner)
