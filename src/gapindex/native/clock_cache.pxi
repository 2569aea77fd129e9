"""This cache limits the total bytes that several dicts hold. Each user of the cache has its own dict of entries.

The GIL is the lock. An item may be evicted whenever other code runs, so its user holds a reference while it reads.
"""

from collections import deque

cimport cython


cdef class Cached:
    pass


@cython.final
cdef class ClockCache:
    def __init__(self, size_t capacity):
        self.queue, self.capacity = deque(), capacity

    cdef Cached put(self, dict entries, key, Cached item):
        """Store the item and return it. If another thread has already stored one under the key, return that one."""
        place = (entries, key, item)
        cdef Cached first = entries.setdefault(key, item)
        cdef size_t nbytes = item.nbytes
        if first is item:
            item.nbytes, item.kept = 0, True
            self.queue.append(place)
            self.grow(item, nbytes)
        return first

    cdef int grow(self, Cached item, size_t nbytes) except -1:
        """Add to an item's size, and evict the oldest items until all fit. A used item gets a second chance."""
        cdef Cached oldest
        item.nbytes += nbytes
        self.nbytes += nbytes if item.kept else 0
        while self.nbytes > self.capacity and self.queue:
            entries, key, oldest = place = self.queue.popleft()
            if oldest.used:
                oldest.used = False
                self.queue.append(place)
            else:
                oldest.kept = False
                self.nbytes -= oldest.nbytes
                del entries[key]
        return 0
