"""The system calls for many files at a time. From Python, each would make the threads queue for the GIL."""

import os

import numpy as np
import pyarrow as pa

from gapindex.corpus.decoding.sniffing import HEAD_BYTES
from gapindex.corpus.sources import File

from libc cimport errno
from libc.stdint cimport INT64_MAX, int64_t, uint8_t
from libc.string cimport memchr, strcmp, strlen
from posix.fcntl cimport AT_SYMLINK_NOFOLLOW, O_CLOEXEC, O_NONBLOCK, O_RDONLY, open
from posix.stat cimport S_ISREG, fstatat, struct_stat
from posix.unistd cimport close, read

from gapindex.corpus.decoding.mail_sniffing cimport opening_headers
from gapindex.native.compiled cimport count_work, take_offsets, vector
from gapindex.native.terms cimport Text


cdef extern from "Python.h":
    str decode_path "PyUnicode_DecodeFSDefault"(const char* path)
    bytes encode_path "PyUnicode_EncodeFSDefault"(str path)
    void PyObject_GC_UnTrack(object instance)


cdef extern from "<dirent.h>" nogil:
    """
    #ifdef __APPLE__
    #define st_mtim st_mtimespec
    #endif
    """
    ctypedef struct DIR:
        pass

    struct dirent:
        char[1] d_name

    DIR* opendir(const char* path)
    int dirfd(DIR* folder)
    dirent* readdir(DIR* folder)
    int closedir(DIR* folder)

cdef size_t HEAD = HEAD_BYTES
cdef size_t STEP = 1 << 18  # bytes in one read, so that a large binary file is given up after its first
cdef int64_t NANOSECONDS = 1_000_000_000, MOST_SECONDS = INT64_MAX // NANOSECONDS
cdef object new_tuple = tuple.__new__


cdef enum FileKind:
    UNUSUAL, ASCII, HIGH_BYTES


ctypedef const char* Path


cdef struct FolderEntry:
    size_t name  # where it starts among the names, which end in NUL
    struct_stat status


cdef int read_entries(DIR* folder, vector[FolderEntry]& entries, vector[char]& names) except -1 nogil:
    """Return the error number, or 0."""
    cdef FolderEntry entry
    cdef dirent* found
    while True:
        errno.errno = 0
        found = readdir(folder)
        if found == NULL:
            return errno.errno
        if strcmp(found.d_name, ".") and strcmp(found.d_name, ".."):
            entry.name = names.size()
            names.append(found.d_name, found.d_name + strlen(found.d_name) + 1)
            if fstatat(dirfd(folder), found.d_name, &entry.status, AT_SYMLINK_NOFOLLOW):
                entry.status.st_mode = 0
            entries.push_back(entry)
            count_work(5000)


cdef int open_and_list(const char* path, vector[FolderEntry]& entries, vector[char]& names) except -1 nogil:
    cdef DIR* folder = opendir(path)
    if folder == NULL:
        return errno.errno
    try:
        return read_entries(folder, entries, names)
    finally:
        closedir(folder)


cdef object entry_for(str name, int64_t size, int64_t seconds, int64_t nanoseconds):
    # A time that Windows left unset reads as the year 1601, beyond 64 bits.
    cdef int64_t time = seconds * NANOSECONDS + nanoseconds if -MOST_SECONDS < seconds < MOST_SECONDS else 0
    entry = new_tuple(File, (name, size, time))  # File(...) would cost a Python call
    PyObject_GC_UnTrack(entry)  # it is in no cycle, and millions of them would slow every garbage collection
    return entry


def file_entry(str name, size, time):
    return entry_for(name, size, time // NANOSECONDS, time % NANOSECONDS)


def list_folder(str root not None, str prefix not None, bint hidden):
    """The regular files, but for hidden ones unless `hidden`; and the name and mode of each other entry.

    Links are not followed. A mode of 0 says that `stat` failed.
    """
    cdef vector[FolderEntry] entries
    cdef FolderEntry* entry
    cdef size_t i
    cdef int error
    cdef vector[char] names
    cdef bytes encoded = encode_path(root + prefix)
    cdef const char* path = encoded
    with nogil:
        error = open_and_list(path, entries, names)
    if error:
        raise OSError(error, os.strerror(error))
    files, others = [], []
    for i in range(entries.size()):
        entry = &entries[i]
        name = decode_path(&names[entry.name])
        if S_ISREG(entry.status.st_mode) and (hidden or names[entry.name] != c"."):
            time = entry.status.st_mtim
            files.append(entry_for(prefix + name, entry.status.st_size, time.tv_sec, time.tv_nsec))
        else:
            others.append((name, entry.status.st_mode))
    return files, others


cdef bint has_plain_head(const uint8_t* data, size_t size) noexcept nogil:
    """False for what may be binary, UTF-16, marked with a byte order, PDF, mail or markup: each can be valid UTF-8."""
    cdef size_t i = 0
    while i < size and data[i] in b" \t\r\n":
        i += 1
    if size and (data[0] == 0xEF or (i < size and data[i] in b"%<")):
        return False
    return not memchr(data, 0, min(size, HEAD)) and not opening_headers(Text(data, size)).size


cdef bint may_be_json(const uint8_t* data, size_t size) noexcept nogil:
    cdef size_t i = 0
    while i < size and data[i] in b" \t\r\n":
        i += 1
    return i < size and data[i] in b'{["'


cdef bint is_ascii(const uint8_t* data, size_t size) noexcept nogil:
    cdef uint8_t seen = 0
    cdef size_t i
    for i in range(size):
        seen |= data[i]
    return seen < 0x80


cdef int read_file(int descriptor, uint8_t* out, size_t size) except -1 nogil:
    """Return the file's FileKind. Each step is looked at while it is still in the processor's cache."""
    cdef size_t wanted, done = 0
    cdef bint ascii = True
    while done <= size:
        wanted = min(STEP, size + 1 - done)  # one more, to notice a file that has grown
        if read(descriptor, out + done, wanted) != <Py_ssize_t>min(wanted, size - done):
            return UNUSUAL
        if not done and not has_plain_head(out, size):
            return UNUSUAL
        if memchr(out + done, 0x1B, min(wanted, size - done)):  # escapes, of a terminal or of ISO 2022
            return UNUSUAL
        ascii = ascii and is_ascii(out + done, min(wanted, size - done))
        count_work(wanted + 5000)
        done += wanted
    if may_be_json(out, size) and memchr(out, c"\\", size):
        return UNUSUAL
    return ASCII if ascii else HIGH_BYTES


cdef int open_and_read(const char* path, uint8_t* out, size_t size) except -1 nogil:
    cdef int descriptor = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC)  # a pipe may have taken the file's place
    if descriptor < 0:
        return UNUSUAL
    try:
        return read_file(descriptor, out, size)
    finally:
        close(descriptor)


def read_plain(str folder not None, list files, limit, tuple never_plain):
    """Read files end to end, but for the unusual: over `limit`, with a suffix that is `never_plain`, not as the walk
    found them, or with a head that needs a closer look.

    Return where each starts, the bytes, the rows of the unusual, and the rows whose UTF-8 remains to be checked.
    """
    cdef list encoded = [encode_path(folder + file[0]) for file in files]
    cdef vector[Path] paths
    cdef vector[int64_t] sizes, starts = vector[int64_t](1)
    cdef vector[int64_t] rows[3]
    cdef size_t row, total = 0
    cdef int kind
    cdef str name
    for file, path in zip(files, encoded):
        name, size = file[0], file[1]
        paths.push_back(<bytes>path)
        sizes.push_back(-1 if size > limit or name.lower().endswith(never_plain) else size)
        total += max(sizes.back(), 0)
    buffer = pa.allocate_buffer(total + 1)  # Arrow's pool keeps its pages; malloc's would fault in again
    cdef uint8_t[::1] text = np.frombuffer(buffer, np.uint8)
    with nogil:
        for row in range(paths.size()):
            kind = open_and_read(paths[row], &text[starts[row]], sizes[row]) if sizes[row] >= 0 else UNUSUAL
            starts.push_back(starts[row] + (kind != UNUSUAL) * sizes[row])
            rows[kind].push_back(row)
    unusual, unchecked = take_offsets(rows[<int>UNUSUAL]).tolist(), take_offsets(rows[<int>HIGH_BYTES]).tolist()
    return take_offsets(starts), buffer, unusual, unchecked
