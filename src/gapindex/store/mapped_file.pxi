"""A local file, mapped into memory. Unlike Python's mmap, it keeps no descriptor open."""

import os

cimport cython
from cpython.buffer cimport PyBuffer_FillInfo
from libc.errno cimport ENOMEM, errno
from posix.mman cimport MADV_DONTNEED, MAP_FAILED, MAP_PRIVATE, MAP_SHARED, PROT_READ, madvise, mmap, munmap


@cython.final
cdef class MappedFile:
    cdef void* data
    cdef size_t size
    is_remote = False

    def __cinit__(self, str path not None, bint sees_writes=False):
        cdef void* memory = NULL
        cdef int descriptor, error = 0
        with open(path, "rb", buffering=0) as file:
            descriptor = file.fileno()
            self.size = os.fstat(descriptor).st_size
            if self.size:
                # FUSE mounts with direct_io allow only a private mapping.
                memory = mmap(NULL, self.size, PROT_READ, MAP_SHARED if sees_writes else MAP_PRIVATE, descriptor, 0)
                error = errno
        if memory == MAP_FAILED:
            raise MemoryError(f"cannot map {path}") if error == ENOMEM else OSError(error, os.strerror(error), path)
        self.data = memory

    def __dealloc__(self):
        if self.data != NULL:
            munmap(self.data, self.size)

    def __getbuffer__(self, Py_buffer* view, int flags):
        PyBuffer_FillInfo(view, self, self.data if self.size else &self.data, self.size, True, flags)

    @property
    def buffer(self):
        return self

    def load(self, start, end):
        """Do nothing, since the operating system reads a page when it is first touched."""

    def release(self):
        """Stop counting what has been read as this process's memory. It stays in the page cache."""
        madvise(self.data, self.size, MADV_DONTNEED)
