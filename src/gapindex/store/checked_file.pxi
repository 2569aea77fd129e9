"""An open file of the index. Each 64 KiB piece must match its checksum before any of its bytes is given out."""

from zlib_ng import zlib_ng

from gapindex.errors import CorruptIndexError

cimport cython
from cpython.buffer cimport PyBUF_READ, PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from cpython.memoryview cimport PyMemoryView_FromMemory

from gapindex.native.compiled cimport count_work
from gapindex.postings.bits cimport SLACK


cdef enum:
    PIECE = 65536

PIECE_BYTES = PIECE


@cython.final
@cython.no_gc
cdef class CheckedFile:
    def __cinit__(self, path, int64_t size, str checksums not None):
        """`path` is a StoredPath."""
        self.path, self.size, self.checksums = path, size, checksums
        try:
            self.stored = path.storage.open(path.name, size)
        except FileNotFoundError:
            raise CorruptIndexError(f"{path} is missing") from None
        self.is_remote = self.stored.is_remote
        PyObject_GetBuffer(self.stored.buffer, &self.view, PyBUF_SIMPLE)
        if self.view.len != size or not size:
            raise self.damaged(f"it has {self.view.len} bytes where {size} were written")
        self.data = <const uint8_t*>self.view.buf
        self.verified.resize((size + PIECE - 1) // PIECE)

    def __dealloc__(self):
        PyBuffer_Release(&self.view)

    def damaged(self, why):
        return CorruptIndexError(f"{self.path} is damaged: {why}")

    cdef int verify_pieces(self, size_t first, size_t end, bint again) except -1:
        """Check the pieces [first, end). They are loaded together, since a remote storage charges for each request."""
        cdef size_t piece, start, stop
        self.stored.load(first * PIECE, min(end * PIECE, <size_t>self.size))
        for piece in range(first, end):
            if again or not self.verified[piece]:
                start, stop = piece * PIECE, min((piece + 1) * PIECE, <size_t>self.size)
                view = PyMemoryView_FromMemory(<char*>self.data + start, stop - start, PyBUF_READ)
                if f"{zlib_ng.crc32(view):08x}" != self.checksums[8 * piece : 8 * piece + 8]:
                    raise self.damaged(f"bytes {start} to {stop} do not match their checksum")
                self.verified[piece] = True
                count_work(PIECE)
        return 0

    cpdef expect(self, int64_t start, int64_t end):
        """Say that these bytes will be read soon. They need not lie inside the file."""
        if self.is_remote:
            self.stored.expect(start, end)

    cdef const uint8_t* checked(self, int64_t start, int64_t end) except NULL:
        if not 0 <= start <= end <= self.size:
            raise self.damaged(f"the index refers to bytes {start} to {end} of its {self.size}")
        cdef size_t piece = start // PIECE, end_piece = (end + PIECE - 1) // PIECE
        while piece < end_piece and self.verified[piece]:
            piece += 1
        if piece < end_piece:
            self.verify_pieces(piece, end_piece, False)
        return self.data + start

    cdef const uint8_t* checked_list(self, int64_t start, int64_t end) except NULL:
        """Give checked bytes to a decoder, which may read up to SLACK bytes past the end of its list."""
        if end > self.size - SLACK:
            raise self.damaged(f"a list ends at byte {end} of its {self.size}")
        return self.checked(start, end)

    def read(self, int64_t start, int64_t end):
        return self.checked(start, end)[: end - start]

    def verify(self):
        """Check every piece, also those that have passed before."""
        self.verify_pieces(0, self.verified.size(), True)

    def release_memory(self):
        self.stored.release()


def open_files(folder, files):
    """`folder` is a Storage or a StoredPath, and `files` has the FileChecksums of each name."""
    return {name: CheckedFile(folder / name, *checksums) for name, checksums in files.items()}
