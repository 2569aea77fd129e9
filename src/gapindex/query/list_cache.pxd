from gapindex.native.clock_cache cimport ClockCache
from gapindex.sets.id_set cimport IdSet
from gapindex.store.dictionary.finder cimport Finder


cdef IdSet cached_term(ClockCache cache, dict shelf, Finder finder, bytes term)
