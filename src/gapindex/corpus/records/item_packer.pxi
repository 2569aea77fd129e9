"""Copies the cells of a Python iterable's items. It only moves them: values.py says how each is spelt."""

from cpython.dict cimport PyDict_Next
from cpython.object cimport PyObject
from libc.stdint cimport int64_t, uint8_t

from gapindex.native.compiled cimport count_work, take_bytes, take_offsets, vector


cdef extern from "Python.h":
    bint is_ascii "PyUnicode_IS_COMPACT_ASCII"(object text)
    const uint8_t* characters_of "(const uint8_t*)PyUnicode_DATA"(object text)


cdef bint has_keys(dict record, tuple keys) except -1:
    """Say whether a record has just these keys, in this order."""
    cdef Py_ssize_t position = 0, i = 0
    cdef PyObject* key
    if len(record) != len(keys):
        return False
    while i < len(keys) and PyDict_Next(record, &position, &key, NULL):
        if <object>key is not keys[i] and not (type(<object>key) is str and <object>key == keys[i]):
            return False
        i += 1
    return True


cpdef size_t size_of_cell(cell) except? 0:
    """Estimate a cell's bytes. Each item of a list counts as 16, which spares us a walk through the list."""
    return len(cell) if isinstance(cell, (str, bytes)) else 16 * len(cell) if isinstance(cell, list) else 0


def append_rows(
    items, list rows not None, size_t texts, tuple others not None, getter_for, size_t most_rows, size_t most_bytes
):
    """Append the rows of items that are a str, a pair or a dict, until a limit is reached or one needs a closer look.

    Return how many rows and characters were appended, and a list of the item that was drawn but not used, if any.
    A row has an id, `texts` texts and then the fields. `others` fills up the row of a str or a pair. `getter_for` gives
    the function that takes the row out of a dict with certain keys, or None.
    """
    cdef size_t count = 0, size = 0, i
    cdef tuple keys = None, row
    getter = None
    for item in items:
        if type(item) is str:
            row = None, item
        elif type(item) is tuple and len(<tuple>item) == 2:
            row = item
        elif type(item) is dict:
            if keys is None or not has_keys(item, keys):
                keys = tuple(item)
                getter = getter_for(keys)
            if getter is None:
                return count, size, [item]
            row = tuple(getter(item))
        else:
            return count, size, [item]
        for i in range(1 + min(texts, <size_t>len(row) - 1)):
            if type(row[i]) is not str and isinstance(row[i], (str, bytes, list)):
                return count, size, [item]
        for cell in row:
            size += size_of_cell(cell)
            # A generator may refill its list before the job runs.
            rows.append(tuple(cell) if isinstance(cell, list) else cell)
        for cell in others if len(row) == 2 else ():
            rows.append(cell)
        count += 1
        count_work(100)
        if count >= most_rows or size >= most_bytes:
            break
    return count, size, []


def pack_strings(list cells not None):
    """Return the starts and the UTF-8 bytes of cells that are all exactly str, or else None."""
    cdef vector[int64_t] starts = vector[int64_t](1)
    cdef vector[uint8_t] text
    cdef const uint8_t* data
    cdef size_t size = 0
    for cell in cells:
        if type(cell) is not str:
            return None
        size += len(<str>cell)
    text.reserve(size)
    for cell in cells:
        if is_ascii(cell):
            data, size = characters_of(cell), len(<str>cell)
        else:
            encoded = (<str>cell).encode("utf-8")  # This is a copy. Python's own would stay with the user's string.
            data, size = <bytes>encoded, len(encoded)
        text.append(data, data + size)
        starts.push_back(text.size())
    return take_offsets(starts), take_bytes(text)
