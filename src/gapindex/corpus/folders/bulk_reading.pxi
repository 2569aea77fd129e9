"""Reads many files into one buffer."""

import numpy as np
import pyarrow as pa

from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memchr
from posix.fcntl cimport O_CLOEXEC, O_NONBLOCK, O_RDONLY, open
from posix.unistd cimport close, read

from gapindex.native.compiled cimport count_work, take_offsets, vector


ctypedef const char* EncodedPath


cdef enum:
    STEP = 1 << 18  # One read takes so many bytes, so a large binary file is given up early.


cdef enum FileKind:
    LEFT_OUT, ASCII, HIGH_BYTES


cdef int read_file(int descriptor, uint8_t* out, size_t size) except -1 nogil:
    """Return the file's FileKind. Each step is looked at while it is still in the processor's cache."""
    cdef size_t i, wanted, expected, done = 0
    cdef uint8_t seen = 0
    while done <= size:
        wanted = min(<size_t>STEP, size + 1 - done)  # The extra byte shows whether the file has grown since the walk.
        expected = min(wanted, size - done)
        if read(descriptor, out + done, wanted) != <Py_ssize_t>expected:
            return LEFT_OUT
        if memchr(out + done, 0x1B, expected) or (not done and memchr(out, 0, expected)):
            return LEFT_OUT
        for i in range(done, done + expected):
            seen |= out[i]
        count_work(wanted + 5000)
        done += wanted
    return ASCII if seen < 0x80 else HIGH_BYTES


cdef int open_and_read(const char* path, uint8_t* out, size_t size) except -1 nogil:
    cdef int descriptor = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC)  # A pipe may have taken the file's place.
    if descriptor < 0:
        return LEFT_OUT
    try:
        return read_file(descriptor, out, size)
    finally:
        close(descriptor)


def read_files(list paths not None, list sizes not None):
    """Read files end to end. Return their starts, their bytes, the rows left out, and the rows that are not ASCII.

    A file is left out if its size is given as -1, if it cannot be read as it was listed, if it starts with a stretch
    that has a NUL, or if it has an escape byte.
    """
    cdef list encoded = [encode_path(path) for path in paths]
    cdef vector[EncodedPath] names
    cdef vector[int64_t] lengths, starts = vector[int64_t](1)
    cdef vector[int64_t] rows[3]
    cdef size_t row
    cdef int kind
    for path, size in zip(encoded, sizes):
        names.push_back(<bytes>path)
        lengths.push_back(size)
    # Arrow's pool keeps its pages, while those of malloc would fault in again for every batch.
    buffer = pa.allocate_buffer(sum([max(size, 0) for size in sizes]) + 1)
    cdef uint8_t[::1] text = np.frombuffer(buffer, np.uint8)
    with nogil:
        for row in range(names.size()):
            kind = open_and_read(names[row], &text[starts[row]], lengths[row]) if lengths[row] >= 0 else LEFT_OUT
            starts.push_back(starts[row] + (kind != LEFT_OUT) * lengths[row])
            rows[kind].push_back(row)
    left_out, not_ascii = take_offsets(rows[<int>LEFT_OUT]).tolist(), take_offsets(rows[<int>HIGH_BYTES]).tolist()
    return take_offsets(starts), buffer, left_out, not_ascii
