"""Decoded lists of the terms in recent use, never the results of queries.

A list is decoded whole only when it is asked for again, so a query that comes once still skips. The GIL is the lock:
nothing here lets go of it while the entries are changing.
"""

from collections import deque

cimport cython

from gapindex.sets.id_set cimport materialize

cdef size_t ENTRY_BYTES = 300  # the term, the links and the set's own fields


@cython.final
cdef class CacheEntry:
    pass


@cython.final
cdef class ListCache:
    def __init__(self, size_t capacity):
        self.queue, self.capacity = deque(), capacity

    cdef IdSet term(self, Finder finder, dict entries, bytes term):
        """`entries` is the finder's own part of the cache."""
        if not self.capacity:
            return finder.term(term)
        cdef CacheEntry entry = entries.get(term)
        if entry is not None and entry.materialized is not None:
            entry.used = True
            return entry.materialized
        cdef IdSet found = finder.term(term)
        if entry is None:
            entry = CacheEntry.__new__(CacheEntry)
            entry.term = term
            if entries.setdefault(term, entry) is entry:
                self.queue.append((entries, entry))
                self.nbytes += ENTRY_BYTES
        elif min(4 * found.bound, found.universe // 8) <= self.capacity // 4:
            found = materialize(found)
            if entry.materialized is None and entries.get(term) is entry:  # another thread has had its turn meanwhile
                entry.materialized, entry.used = found, True
                self.nbytes += entry.materialized.nbytes
        self.evict()
        return found

    cdef int evict(self) except -1:
        """The oldest go first, but one that has been used goes to the back once more."""
        cdef CacheEntry entry
        while self.nbytes > self.capacity and self.queue:
            entries, entry = pair = self.queue.popleft()
            if entry.used:
                entry.used = False
                self.queue.append(pair)
            else:
                del entries[entry.term]
                self.nbytes -= ENTRY_BYTES + (0 if entry.materialized is None else entry.materialized.nbytes)
        return 0
