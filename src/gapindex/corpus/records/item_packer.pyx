"""The quick way through a Python iterable: copying the strings of plain items straight into columns.

It makes no container for an item. Millions of those would have the garbage collector walk the user's own list again and
again.
"""

from gapindex.corpus.records.packed_columns import PackedColumn

cimport cython
from cpython.dict cimport PyDict_Next
from cpython.object cimport PyObject
from libc.stdint cimport int64_t, uint8_t

from gapindex.native.compiled cimport count_work, take_bytes, take_offsets, vector


cdef extern from "Python.h":
    bint is_ascii "PyUnicode_IS_COMPACT_ASCII"(object text)
    const uint8_t* characters_of "(const uint8_t*)PyUnicode_DATA"(object text)


cdef struct ItemColumn:
    vector[uint8_t] text
    vector[int64_t] starts, rows
    bint is_field
    size_t lacking


cdef int append_value(ItemColumn* column, value) except -1:
    """False for what only the ordinary reader knows how to spell."""
    cdef const uint8_t* data
    cdef bytes encoded
    if type(value) is int and value.bit_length() <= 128:
        value = str(value)
    if type(value) is str and is_ascii(value):
        data = characters_of(value)
        column.text.append(data, data + len(<str>value))
    elif isinstance(value, str):
        try:
            encoded = str.encode(value)  # a copy: Python's own would stay with the user's string for good
        except UnicodeEncodeError:
            return False
        data = encoded
        column.text.append(data, data + len(encoded))
    elif value is not None:
        return False
    column.starts.push_back(column.text.size())
    return True


cdef int append_cell(ItemColumn* column, cell) except -1:
    if not column.is_field:
        return append_value(column, cell)
    if type(cell) is list:
        for value in <list>cell:
            if not append_value(column, value):
                return False
    elif not append_value(column, cell):
        return False
    column.rows.push_back(column.starts.size() - 1)
    return True


@cython.final
cdef class ItemPacker:
    cdef vector[ItemColumn] columns  # the id, the texts, the fields
    cdef size_t count
    cdef object places_in
    cdef tuple keys  # those of the last dict
    cdef list places  # of each column among them
    cdef list values

    def __init__(self, places_in, size_t texts, size_t fields):
        self.places_in = places_in
        self.columns.resize(1 + texts + fields)
        for i in range(self.columns.size()):
            self.columns[i].is_field, self.columns[i].lacking = i > texts, 0
            self.columns[i].starts.push_back(0)
            self.columns[i].rows.push_back(0)

    cdef int add(self, item) except -1:
        """False for an item that is not plain. It may have left a part of itself, past `count`."""
        if type(item) is dict:
            return self.add_dict(item)
        if isinstance(item, str) or item is None:
            return self.add_pair(None, item)
        return isinstance(item, tuple) and len(item) == 2 and self.add_pair(item[0], item[1])

    cdef int add_pair(self, name, text) except -1:
        cdef size_t i
        if not (append_value(&self.columns[0], name) and append_value(&self.columns[1], text)):
            return False
        for i in range(2, self.columns.size()):
            append_cell(&self.columns[i], None)
            self.columns[i].lacking += self.columns[i].is_field
        return True

    cdef bint take_values(self, dict record) except -1:
        """False unless it has the keys of the last."""
        cdef Py_ssize_t position = 0, i = 0
        cdef PyObject* key
        cdef PyObject* value
        if self.keys is None or len(record) != len(self.keys):
            return False
        while i < len(self.keys) and PyDict_Next(record, &position, &key, &value):
            self.values[i] = <object>value
            if <object>key is not self.keys[i] and not (type(<object>key) is str and <object>key == self.keys[i]):
                return False
            i += 1
        return i == len(self.keys)

    cdef int add_dict(self, dict record) except -1:
        cdef size_t i
        cdef Py_ssize_t place
        if not self.take_values(record):
            self.keys, self.values = tuple(record), list(record.values())
            self.places = self.places_in(self.keys)
        if self.places is None:
            return False
        for i in range(self.columns.size()):
            place = self.places[i]
            if not append_cell(&self.columns[i], self.values[place] if 0 <= place < len(self.values) else None):
                return False
        for i in range(self.columns.size()):
            self.columns[i].lacking += <Py_ssize_t>self.places[i] < 0
        return True

    cdef size_t nbytes(self) noexcept:
        cdef size_t i, total = 0
        for i in range(self.columns.size()):
            total += self.columns[i].text.size()
        return total

    cdef object finish(self, ItemColumn* column):
        column.starts.truncate((column.rows[self.count] if column.is_field else self.count) + 1)
        rows = take_offsets(column.rows)[:self.count + 1] if column.is_field else None
        return PackedColumn(take_offsets(column.starts), take_bytes(column.text), rows, column.lacking)


def pack_items(items, places_in, size_t texts, size_t fields, size_t most_items, size_t most_bytes):
    """Draw items up to a limit, or to one that is not plain. Return the columns, and a list of that item or of none.

    `places_in` says where the id, each text and each field is among a dict's keys: -1 if nowhere. Or it gives None, for
    keys that need a closer look.
    """
    cdef ItemPacker packer = ItemPacker(places_in, texts, fields)
    cdef size_t i
    left = []
    packer.columns[1].text.reserve(most_bytes + most_bytes // 8)
    for item in items:
        if not packer.add(item):
            left.append(item)
            break
        packer.count += 1
        count_work(100)
        if packer.count >= most_items or packer.nbytes() >= most_bytes:
            break
    return [packer.finish(&packer.columns[i]) for i in range(packer.columns.size())], left
