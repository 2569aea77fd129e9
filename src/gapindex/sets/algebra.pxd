from libc.stdint cimport uint64_t


cdef class Union(IdSet):
    cdef size_t part_count

    cdef void set_up(self, size_t part_count, uint64_t total, uint64_t cost, uint64_t universe) noexcept
    cdef int collect_part(self, size_t part, Window window, Ids& out) except -1 nogil


cpdef IdSet complement(IdSet inner)
cpdef IdSet any_of(list parts)
cpdef IdSet all_of(list parts)
cdef int subtract(Ids& ids, Ids& others) except -1 nogil
