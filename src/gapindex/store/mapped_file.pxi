"""A file of the index, mapped into memory. No byte leaves it before its piece has met its checksum."""

import os

from zlib_ng import zlib_ng

from gapindex.errors import CorruptIndexError

cimport cython
from cpython.buffer cimport PyBUF_READ
from cpython.memoryview cimport PyMemoryView_FromMemory
from libc.errno cimport ENOMEM, errno
from posix.mman cimport MADV_DONTNEED, MAP_FAILED, MAP_PRIVATE, PROT_READ, madvise, mmap, munmap

from gapindex.native.compiled cimport count_work
from gapindex.postings.bits cimport SLACK


cdef enum:
    PIECE = 65536

PIECE_BYTES = PIECE


cdef const uint8_t* map_file(int descriptor, size_t size, str path) except NULL:
    """Unlike Python's mmap, this keeps no descriptor open. FUSE mounts with direct_io allow only a private mapping."""
    cdef void* memory = mmap(NULL, size, PROT_READ, MAP_PRIVATE, descriptor, 0)
    cdef int error = errno
    if memory == MAP_FAILED:
        raise MemoryError(f"cannot map {path}") if error == ENOMEM else OSError(error, os.strerror(error), path)
    return <const uint8_t*>memory


@cython.final
cdef class MappedFile:
    def __init__(self, path, int64_t size, str checksums not None):
        self.path, self.size, self.checksums = os.fspath(path), size, checksums
        try:
            with open(path, "rb", buffering=0) as file:
                found = os.fstat(file.fileno()).st_size
                if found != size or not size:
                    raise self.damaged(f"it has {found} bytes where {size} were written")
                self.data = map_file(file.fileno(), size, self.path)
        except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
            raise CorruptIndexError(f"{self.path} is missing") from None
        self.verified.resize((size + PIECE - 1) // PIECE)

    def __dealloc__(self):
        if self.data != NULL:
            munmap(<void*>self.data, self.size)

    def damaged(self, why):
        return CorruptIndexError(f"{self.path} is damaged: {why}")

    cdef int verify_piece(self, size_t piece) except -1:
        cdef size_t start = piece * PIECE, end = min((piece + 1) * PIECE, <size_t>self.size)
        view = PyMemoryView_FromMemory(<char*>self.data + start, end - start, PyBUF_READ)
        if f"{zlib_ng.crc32(view):08x}" != self.checksums[8 * piece : 8 * piece + 8]:
            raise self.damaged(f"bytes {start} to {end} do not match their checksum")
        self.verified[piece] = True
        return count_work(PIECE)

    cdef const uint8_t* checked(self, int64_t start, int64_t end) except NULL:
        cdef size_t piece
        if not 0 <= start <= end <= self.size:
            raise self.damaged(f"the index refers to bytes {start} to {end} of its {self.size}")
        for piece in range(start // PIECE, (end + PIECE - 1) // PIECE):
            if not self.verified[piece]:
                self.verify_piece(piece)
        return self.data + start

    cdef const uint8_t* checked_list(self, int64_t start, int64_t end) except NULL:
        """The same, for a kernel that reads a little beyond the bytes it uses."""
        if end > self.size - SLACK:
            raise self.damaged(f"a list ends at byte {end} of its {self.size}")
        return self.checked(start, end)

    def read(self, int64_t start, int64_t end):
        return self.checked(start, end)[: end - start]

    def verify(self):
        """Check every piece, also those that have passed before."""
        for piece in range(self.verified.size()):
            self.verify_piece(piece)

    def release_memory(self):
        """Stop counting what has been read as ours. It stays in the page cache."""
        madvise(<void*>self.data, self.size, MADV_DONTNEED)


def map_files(folder, seals):
    return {name: MappedFile(folder / name, *seal) for name, seal in seals.items()}
