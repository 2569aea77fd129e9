from libc.stdint cimport int64_t

from gapindex.native.compiled cimport vector
from gapindex.postings.compiled cimport Word


cdef struct Alternative:
    # This is one of the phrases that can match an operand of NEAR. A single word is a phrase too.
    vector[Word] words
    int64_t length  # in positions
    size_t operand  # This is the operand's index. Each operand has one or more alternatives, in a row.
    int64_t distance  # At most this many positions may lie between it and the previous operand.
    bint is_ordered  # It must follow the previous operand.


# This takes the contents of `alternatives` and `boundaries`. The latter stands wherever two texts meet, and has one
# term or none.
cdef IdSet near_set(vector[Alternative]& alternatives, Word* boundaries, IdSet holders, owner)
