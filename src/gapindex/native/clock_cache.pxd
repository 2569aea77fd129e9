cdef class Cached:
    cdef size_t nbytes
    cdef bint used  # The item was looked up since eviction last considered it.
    cdef bint kept


cdef class ClockCache:
    cdef object queue
    cdef size_t capacity
    cdef readonly size_t nbytes

    cdef Cached put(self, dict entries, key, Cached item)
    cdef int grow(self, Cached item, size_t nbytes) except -1


cdef inline Cached look_up(dict entries, key):
    cdef Cached item = entries.get(key)
    if item is not None:
        item.used = True
    return item
