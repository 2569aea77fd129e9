"""Converts between a segment's local ids, which count the deleted documents, and its live ids, which do not."""

cimport cython
from libcpp.algorithm cimport lower_bound

from gapindex.native.compiled cimport take_ids
from gapindex.sets.compiled cimport collect_all, complement, materialize


@cython.final
cdef class LiveDocuments:
    def __init__(self, IdSet deleted):
        if deleted is not None:
            collect_all(deleted, self.deleted)
            self.ids = complement(materialize(deleted))

    cdef uint32_t deleted_before(self, uint32_t local_id) noexcept nogil:
        return lower_bound(self.deleted.begin(), self.deleted.end(), local_id) - self.deleted.begin()

    cdef void to_live_ids(self, Ids& ids, uint32_t first) noexcept nogil:
        """Turn ascending local ids, none of them deleted, into live ids that count from `first`, in place."""
        cdef size_t i, step, passed = 0, count = self.deleted.size()
        for i in range(ids.size() if first or count else 0):
            step = 1
            while step:  # This gallops, since a few hits may lie among millions of deletions.
                if passed + step <= count and self.deleted[passed + step - 1] < ids[i]:
                    passed, step = passed + step, 2 * step
                else:
                    step //= 2
            ids[i] += first - passed

    cdef void to_local_ids(self, Ids& live_ids) noexcept nogil:
        """Turn ascending live ids into local ids, in place. Deletion j has deleted[j] - j live documents before it."""
        cdef size_t i, step, passed = 0, count = self.deleted.size()
        for i in range(live_ids.size() if count else 0):
            step = 1
            while step:
                if passed + step <= count and self.deleted[passed + step - 1] - (passed + step - 1) <= live_ids[i]:
                    passed, step = passed + step, 2 * step
                else:
                    step //= 2
            live_ids[i] += passed

    def deleted_ids(self):
        cdef Ids copy
        copy.copy_from(self.deleted)
        return take_ids(copy)

    def live_ids(self, const uint32_t[:] local_ids, uint32_t first):
        """Do as `to_live_ids` does, for ids in any order."""
        cdef Ids ids = Ids(local_ids.shape[0])
        cdef size_t i
        for i in range(ids.size()):
            ids[i] = first + local_ids[i] - self.deleted_before(local_ids[i])
        return take_ids(ids)

    def local_ids(self, const uint32_t[::1] live_ids):
        cdef Ids ids
        if live_ids.shape[0]:
            ids.append(&live_ids[0], &live_ids[0] + live_ids.shape[0])
        self.to_local_ids(ids)
        return take_ids(ids)
