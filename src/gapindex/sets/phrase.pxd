from gapindex.native.vectors cimport vector
from gapindex.postings.positions cimport Word
from gapindex.sets.id_set cimport IdSet


cdef IdSet phrase_set(vector[Word]& words, IdSet holders, owner)
