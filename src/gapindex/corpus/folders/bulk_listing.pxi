"""Lists a folder, with the status of each entry."""

import os

from gapindex.corpus.sources import File

from libc cimport errno
from libc.stdint cimport INT64_MAX, int64_t
from libc.string cimport strcmp, strlen
from posix.fcntl cimport AT_SYMLINK_NOFOLLOW
from posix.stat cimport S_ISREG, fstatat, struct_stat

from gapindex.native.compiled cimport count_work, vector


cdef extern from "Python.h":
    str decode_path "PyUnicode_DecodeFSDefault"(const char* path)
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

cdef int64_t NANOSECONDS = 1_000_000_000, MOST_SECONDS = INT64_MAX // NANOSECONDS
cdef object new_tuple = tuple.__new__


cdef struct FolderEntry:
    size_t name  # This is where it starts among the names, each of which ends in a NUL.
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
    # A time that Windows left unset reads as the year 1601. That does not fit in 64 bits, so it is stored as 0.
    cdef int64_t time = seconds * NANOSECONDS + nanoseconds if -MOST_SECONDS < seconds < MOST_SECONDS else 0
    entry = new_tuple(File, (name, size, time))  # File(...) would cost a Python call.
    PyObject_GC_UnTrack(entry)  # It is in no cycle, and millions of them would slow every garbage collection.
    return entry


def file_entry(str name, status):
    return entry_for(name, status.st_size, status.st_mtime_ns // NANOSECONDS, status.st_mtime_ns % NANOSECONDS)


def list_folder(str root not None, str prefix not None, bint hidden):
    """Return a folder's regular files, and the name and mode of each other entry. Links are not followed.

    Unless `hidden` is true, a hidden file is among the other entries. A mode of 0 means that `stat` failed.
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
