"""Caches the decoded lists of recently used terms. The results of queries are never cached.

A list is decoded whole only when it is asked for a second time, so a query that comes once still skips blocks.
"""

cimport cython

from gapindex.native.compiled cimport Cached, ClockCache, look_up
from gapindex.sets.compiled cimport IdSet, MaterializedSet, materialize
from gapindex.store.compiled cimport Finder

cdef size_t ENTRY_BYTES = 300  # This covers the term, the cache's links and the set's own fields.


@cython.final
cdef class CachedList(Cached):
    cdef MaterializedSet ids  # It is None until the term is asked for again.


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
        if entry.ids is None:  # Another thread may have stored its own set meanwhile.
            entry.ids = found
            cache.grow(entry, entry.ids.nbytes)
    return found
