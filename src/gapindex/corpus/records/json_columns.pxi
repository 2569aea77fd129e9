"""Copying the wanted fields out of JSON records, in one pass that also checks the syntax.

The scanner handles only the usual cases. On anything else it gives up, and the json module then reads the chunk or
reports the fault. A function that returns a bool or a pointer gives up by returning False or NULL.
"""

import numpy as np
import pyarrow as pa

from gapindex.corpus.records.record_columns import Literals
from gapindex.support.arrays import from_text

from libc.stdint cimport int64_t, uint64_t, uint8_t
from libc.string cimport memchr, memcmp, memcpy

from gapindex.corpus.decoding.utf8_writing cimport write_code_point
from gapindex.native.compiled cimport count_work, take_offsets, vector
from gapindex.native.terms cimport Text, compare, text_of
from gapindex.native.words cimport load_word, store_word, trailing_zeros


cdef enum:
    MAX_DEPTH = 64

cdef uint64_t EACH_BYTE = 0x0101010101010101ULL


cdef struct JsonColumn:
    Text key
    bint wanted
    bint is_field  # The column is one of `fields`, so a record may have a list of values.
    bint is_stored  # A stored value keeps its type, so the scanner takes only strings.
    bint seen  # The current record has the key.
    bint resembled  # The current record has a key that may differ from it only in case or spaces.
    uint8_t* text
    uint8_t* out
    vector[int64_t] offsets  # These say where each value starts in `text`.
    vector[int64_t] floats, starts  # These become the attributes of `Literals`.
    size_t lacking


cdef inline bint accept_word(JsonCursor* cursor, const char* word, Py_ssize_t size) noexcept nogil:
    if cursor.end - cursor.at < size or memcmp(cursor.at, word, size):
        return False
    cursor.at += size
    return True


cdef inline uint64_t first_match(uint64_t word, uint8_t byte) noexcept nogil:
    """Return a mask whose lowest set bit lies in the first byte of `word` that equals `byte`, or 0 if none does."""
    word ^= EACH_BYTE * byte
    return (word - EACH_BYTE) & ~word & EACH_BYTE << 7


cdef int read_hex(JsonCursor* cursor) noexcept nogil:
    cdef int digit, value = 0
    if cursor.end - cursor.at < 4:
        return -1
    for _ in range(4):
        if c"0" <= cursor.at[0] <= c"9":
            digit = cursor.at[0] - c"0"
        elif c"a" <= cursor.at[0] | 0x20 <= c"f":
            digit = (cursor.at[0] | 0x20) - c"a" + 10
        else:
            return -1
        value = 16 * value + digit
        cursor.at += 1
    return value


cdef uint8_t* copy_code_point(JsonCursor* cursor, uint8_t* out) noexcept nogil:
    cdef int low, code = read_hex(cursor)
    if 0xD800 <= code < 0xDC00 and accept_word(cursor, b"\\u", 2):
        low = read_hex(cursor) - 0xDC00
        code = 0x10000 + (code - 0xD800) * 0x400 + low if 0 <= low < 0x400 else -1
    if code < 0 or 0xD800 <= code < 0xE000:
        return NULL
    return write_code_point(out, code)


cdef uint8_t[256] UNESCAPED
for _escape, _byte in zip(b'"\\/bfnrt', b'"\\/\b\f\n\r\t'):
    UNESCAPED[_escape] = _byte


cdef uint8_t* copy_string(JsonCursor* cursor, uint8_t* out) noexcept nogil:
    """Unescape the string whose opening quote was just read, and return the end of the copy. It never grows."""
    cdef const uint8_t* at = cursor.at
    cdef const uint8_t* end = cursor.end
    cdef uint64_t word, special
    cdef size_t plain
    while True:
        while end - at >= 8:
            word = load_word(at)
            store_word(out, word)
            special = first_match(word, c'"') | first_match(word, c"\\")
            if special:
                plain = trailing_zeros(special) // 8
                at += plain
                out += plain
                break
            at += 8
            out += 8
        if at == end:
            return NULL
        if at[0] == c'"':
            cursor.at = at + 1
            return out
        if at[0] != c"\\":
            out[0] = at[0]
            at, out = at + 1, out + 1
        elif at + 1 < end and UNESCAPED[at[1]]:
            out[0] = UNESCAPED[at[1]]
            at, out = at + 2, out + 1
        else:
            cursor.at = at
            out = copy_code_point(cursor, out) if accept_word(cursor, b"\\u", 2) else NULL
            if out == NULL:
                return NULL
            at = cursor.at


cdef bint skip_digits(JsonCursor* cursor) noexcept nogil:
    cdef const uint8_t* start = cursor.at
    while cursor.at < cursor.end and c"0" <= cursor.at[0] <= c"9":
        cursor.at += 1
    return cursor.at > start


cdef bint skip_number(JsonCursor* cursor) noexcept nogil:
    accept_word(cursor, b"-", 1)
    if not (accept_word(cursor, b"0", 1) or skip_digits(cursor)):
        return False
    if accept_word(cursor, b".", 1) and not skip_digits(cursor):
        return False
    if accept_word(cursor, b"e", 1) or accept_word(cursor, b"E", 1):
        if not accept_word(cursor, b"+", 1):
            accept_word(cursor, b"-", 1)
        return skip_digits(cursor)
    return True


cdef inline bint skip_boolean(JsonCursor* cursor) noexcept nogil:
    return accept_word(cursor, b"true", 4) or accept_word(cursor, b"false", 5)


cdef inline bint skip_key(JsonCursor* cursor) noexcept nogil:
    return accept(cursor, c'"') and copy_string(cursor, cursor.scratch) != NULL and accept(cursor, c":")


cdef bint skip_value(JsonCursor* cursor, unsigned depth) noexcept nogil:
    if accept(cursor, c'"'):
        return copy_string(cursor, cursor.scratch) != NULL
    cdef uint8_t closer = c"]" if accept(cursor, c"[") else c"}" if accept(cursor, c"{") else 0
    if not closer:
        if accept_word(cursor, b"null", 4) or skip_boolean(cursor):
            return True
        return skip_number(cursor)
    if accept(cursor, closer):
        return True
    while depth < MAX_DEPTH:
        if closer == c"}" and not skip_key(cursor):
            return False
        if not skip_value(cursor, depth + 1):
            return False
        if not accept(cursor, c","):
            return accept(cursor, closer)
    return False


cdef int copy_scalar(JsonCursor* cursor, JsonColumn* column) except -1 nogil:
    """Copy a string, or a number as it was written. A null is copied as an empty string."""
    cdef bint quoted = accept(cursor, c'"')
    cdef const uint8_t* start = cursor.at
    cdef Py_ssize_t i
    if quoted:
        column.out = copy_string(cursor, column.out)
        if column.out == NULL:
            return False
    elif column.is_stored:
        return False
    elif not accept_word(cursor, b"null", 4):
        if not (column.is_field and skip_boolean(cursor)):
            if not skip_number(cursor):
                return False
            for i in range(cursor.at - start):
                if start[i] in b".eE":
                    column.floats.push_back(column.offsets.size() - 1)
                    break
        memcpy(column.out, start, cursor.at - start)
        column.out += cursor.at - start
    column.offsets.push_back(column.out - column.text)
    return True


cdef int copy_value(JsonCursor* cursor, JsonColumn* column) except -1 nogil:
    if not (column.is_field and accept(cursor, c"[")):
        return copy_scalar(cursor, column)
    if accept(cursor, c"]"):
        return True
    while copy_scalar(cursor, column):
        if not accept(cursor, c","):
            return accept(cursor, c"]")
    return False


cdef inline size_t next_printable(Text key, size_t at) noexcept nogil:
    while at < key.size and not c" " < key.data[at] < 0x7F:
        at += 1
    return at


cdef inline bint resembles(Text key, Text wanted) noexcept nogil:
    """Say whether the key may match `wanted`, or its part before a dot. Only printable ASCII counts, in any case."""
    cdef size_t i = next_printable(key, 0), j = next_printable(wanted, 0)
    while i < key.size and j < wanted.size and key.data[i] | 0x20 == wanted.data[j] | 0x20:
        i, j = next_printable(key, i + 1), next_printable(wanted, j + 1)
    return i == key.size and (j == wanted.size or wanted.data[j] == c".")


cdef int read_member(JsonCursor* cursor, vector[JsonColumn]& columns) except -1 nogil:
    cdef uint8_t* key_end = copy_string(cursor, cursor.scratch) if accept(cursor, c'"') else NULL
    if key_end == NULL or not accept(cursor, c":"):
        return False
    cdef Text key = Text(cursor.scratch, key_end - cursor.scratch)
    cdef const uint8_t* value = cursor.at
    cdef JsonColumn* column
    cdef size_t i
    for i in range(columns.size()):
        column = &columns[i]
        if column.wanted and compare(column.key, key) == 0:
            cursor.at = value  # Several columns may want the same key.
            if column.seen or not copy_value(cursor, column):  # The key is repeated, or its value is unusual.
                return False
            column.seen = True
        elif column.wanted and not column.seen:
            column.resembled |= resembles(key, column.key)
    return cursor.at > value or skip_value(cursor, 0)


cdef int read_record(JsonCursor* cursor, vector[JsonColumn]& columns) except -1 nogil:
    cdef JsonColumn* column
    cdef size_t i
    if not (accept(cursor, c"{") and read_member(cursor, columns)):
        return False
    while accept(cursor, c","):
        if not read_member(cursor, columns):
            return False
    for i in range(columns.size()):
        column = &columns[i]
        if not column.seen:
            if column.resembled or column.is_stored:
                return False
            column.lacking += 1
            column.offsets.push_back(column.out - column.text)
        if column.is_field:
            column.starts.push_back(column.offsets.size() - 1)
        column.seen = column.resembled = False
    return accept(cursor, c"}")


cdef int read_lines(JsonCursor* cursor, vector[JsonColumn]& columns) except -1 nogil:
    cdef const uint8_t* end = cursor.end
    while cursor.at < end:
        cursor.end = <const uint8_t*>memchr(cursor.at, c"\n", end - cursor.at)
        if cursor.end == NULL:
            cursor.end = end
        count_work(cursor.end - cursor.at)
        if (peek(cursor) and not read_record(cursor, columns)) or peek(cursor) or cursor.at < cursor.end:
            return False
        cursor.at += cursor.end < end
    return True


cdef int read_objects(JsonCursor* cursor, vector[JsonColumn]& columns) except -1 nogil:
    cdef const uint8_t* start
    while peek(cursor):
        start = cursor.at
        if not read_record(cursor, columns):
            return False
        accept(cursor, c",")
        count_work(cursor.at - start)
    return cursor.at == cursor.end


cdef uint8_t* address_of(buffer) except NULL:
    cdef uint8_t[::1] view = np.frombuffer(buffer, np.uint8)
    return &view[0]


def read_columns(bytes data not None, list keys, size_t fields, bint by_line, stored=()):
    """Return a column for each key and the number of records that lack it, or None if the scanner gives up.

    The last `fields` keys may hold lists, and a key of None is in no record. `stored` has the places of the keys that
    are stored. With `by_line` each line is a record. Otherwise the data is a run of objects, as `objects_end` finds it.
    """
    cdef vector[JsonColumn] columns = vector[JsonColumn](len(keys))
    cdef JsonCursor cursor = cursor_in(data, 0)
    cdef JsonColumn* column
    cdef size_t i
    cdef bint understood
    # Each buffer could hold all of the data and one more word. The pages that stay untouched take no memory.
    buffers = [pa.allocate_buffer(len(data) + 8) for _ in range(len(keys) + 1)]
    cursor.scratch = address_of(buffers[len(keys)])
    for i in range(columns.size()):
        column = &columns[i]
        column.key, column.wanted = text_of(keys[i] or b""), keys[i] is not None
        column.is_field, column.is_stored = i + fields >= columns.size(), i in stored
        column.seen = column.resembled = column.lacking = 0
        column.text = column.out = address_of(buffers[i])
        column.offsets.push_back(0)
        column.starts.push_back(0)
    with nogil:
        understood = read_lines(&cursor, columns) if by_line else read_objects(&cursor, columns)
    if not understood:
        return None
    literals = []
    for i in range(columns.size()):
        column = &columns[i]
        starts = take_offsets(column.starts) if column.is_field else None
        strings = from_text(take_offsets(column.offsets), buffers[i])
        literals.append(Literals(strings, take_offsets(column.floats), starts))
    return literals, [columns[i].lacking for i in range(columns.size())]
