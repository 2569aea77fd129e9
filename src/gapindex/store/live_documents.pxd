from libc.stdint cimport uint32_t

from gapindex.sets.compiled cimport Ids, IdSet


cdef class LiveDocuments:
    cdef Ids deleted
    cdef readonly IdSet ids  # It is None if nothing is deleted.

    cdef uint32_t deleted_before(self, uint32_t local_id) noexcept nogil
    cdef void to_live_ids(self, Ids& ids, uint32_t first) noexcept nogil
    cdef void to_local_ids(self, Ids& live_ids) noexcept nogil
