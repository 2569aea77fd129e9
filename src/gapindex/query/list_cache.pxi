"""Decoded lists of the terms in recent use, never the results of queries.

A list is decoded whole only when it is asked for again, so a query that comes once still skips.
"""

cimport cython

from gapindex.native.compiled cimport Cached, ClockCache, look_up
from gapindex.sets.compiled cimport IdSet, MaterializedSet, materialize
from gapindex.store.compiled cimport Finder

cdef size_t ENTRY_BYTES = 300  # the term, the links and the set's own fields


@cython.final
cdef class CachedList(Cached):
    cdef MaterializedSet ids  # None until the term is asked for again


cdef IdSet cached_term(ClockCache cache, dict entries, Finder finder, bytes term):
    if not cache.capacity:
        return finder.term(term)
    cdef CachedList entry = <CachedList>look_up(entries, term)
    if entry is not None and entry.ids is not None:
        return entry.ids
    cdef IdSet found = finder.term(term)
    if entry is None:
        entry = CachedList.__new__(CachedList)
        entry.nbytes = ENTRY_BYTES
        cache.put(entries, term, entry)
    elif min(4 * found.bound, found.universe // 8) <= cache.capacity // 4:
        found = materialize(found)
        if entry.ids is None:  # another thread may have had its turn meanwhile
            entry.ids = found
            cache.grow(entry, entry.ids.nbytes)
    return found
