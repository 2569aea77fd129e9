"""These functions hand a vector's memory to numpy without a copy, and leave the vector empty."""

from cpython.buffer cimport PyBuffer_FillInfo

cdef object frombuffer = None  # numpy is imported on first use, because the search command runs without it.
cdef dict dtypes = {}


cdef class Owner:
    cdef vector[uint8_t] octets
    cdef vector[uint32_t] ids
    cdef vector[int64_t] offsets
    cdef void* data
    cdef size_t nbytes

    def __getbuffer__(self, Py_buffer* view, int flags):
        PyBuffer_FillInfo(view, self, self.data if self.nbytes else &self.data, self.nbytes, False, flags)

    cdef object as_array(self, void* data, size_t nbytes, str kind):
        global frombuffer
        if frombuffer is None:
            import numpy as np

            dtypes.update({name: np.dtype(name) for name in ("uint8", "uint32", "int64")})
            frombuffer = np.frombuffer
        self.data, self.nbytes = data, nbytes
        return frombuffer(self, dtypes[kind])


cdef object take_bytes(vector[uint8_t]& values):
    cdef Owner owner = Owner.__new__(Owner)
    owner.octets.swap(values)
    return owner.as_array(owner.octets.data(), owner.octets.size(), "uint8")


cdef object take_ids(vector[uint32_t]& values):
    cdef Owner owner = Owner.__new__(Owner)
    owner.ids.swap(values)
    return owner.as_array(owner.ids.data(), 4 * owner.ids.size(), "uint32")


cdef object take_id_view(vector[uint32_t]& values):
    """Return the ids as a memoryview, which does not need numpy."""
    cdef Owner owner = Owner.__new__(Owner)
    owner.ids.swap(values)
    owner.data, owner.nbytes = owner.ids.data(), 4 * owner.ids.size()
    return memoryview(owner).cast("I")


cdef object take_offsets(vector[int64_t]& values):
    cdef Owner owner = Owner.__new__(Owner)
    owner.offsets.swap(values)
    return owner.as_array(owner.offsets.data(), 8 * owner.offsets.size(), "int64")
