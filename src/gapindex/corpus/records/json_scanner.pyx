"""The quick way through JSON lines: one pass that checks the syntax and copies out the wanted fields.

It takes only what is plainly right. On anything else it gives up, and the json module reads the chunk or names the
fault. Arrow's reader did this job at a fifth of the speed, which made it the largest cost of a build.
"""

import numpy as np
import pyarrow as pa

from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memchr, memcmp

from gapindex.native.interrupts cimport count_work
from gapindex.native.terms cimport Text, compare, text_of
from gapindex.native.vectors cimport take_offsets, vector
from gapindex.native.words cimport load_word, store_word, trailing_zeros


cdef enum:
    MAX_DEPTH = 64

cdef uint64_t EACH_BYTE = 0x0101010101010101ULL


cdef struct Line:
    const uint8_t* at
    const uint8_t* end
    uint8_t* scratch  # for strings that are not wanted


cdef struct JsonColumn:
    Text key
    bint required
    uint8_t* text
    uint8_t* out
    vector[int64_t] starts


cdef inline uint8_t peek(Line* line) noexcept nogil:
    """The next byte that is not a space; 0 at the end."""
    while line.at < line.end and line.at[0] in b" \t\r":
        line.at += 1
    return line.at[0] if line.at < line.end else 0


cdef inline bint accept(Line* line, uint8_t byte) noexcept nogil:
    if peek(line) != byte:
        return False
    line.at += 1
    return True


cdef inline bint accept_word(Line* line, const char* word, Py_ssize_t size) noexcept nogil:
    if line.end - line.at < size or memcmp(line.at, word, size):
        return False
    line.at += size
    return True


cdef inline uint64_t first_match(uint64_t word, uint8_t byte) noexcept nogil:
    """The lowest bit that is set marks the first such byte."""
    word ^= EACH_BYTE * byte
    return (word - EACH_BYTE) & ~word & EACH_BYTE << 7


cdef int read_hex(Line* line) noexcept nogil:
    cdef int digit, value = 0
    if line.end - line.at < 4:
        return -1
    for _ in range(4):
        if c"0" <= line.at[0] <= c"9":
            digit = line.at[0] - c"0"
        elif c"a" <= line.at[0] | 0x20 <= c"f":
            digit = (line.at[0] | 0x20) - c"a" + 10
        else:
            return -1
        value = 16 * value + digit
        line.at += 1
    return value


cdef uint8_t* copy_code_point(Line* line, uint8_t* out) noexcept nogil:
    cdef int low, code = read_hex(line)
    if 0xD800 <= code < 0xDC00 and accept_word(line, b"\\u", 2):
        low = read_hex(line) - 0xDC00
        code = 0x10000 + (code - 0xD800) * 0x400 + low if 0 <= low < 0x400 else -1
    if code < 0 or 0xD800 <= code < 0xE000:
        return NULL
    cdef uint32_t i, more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000)
    out[0] = code >> 6 * more | (0xFF80 >> more if more else 0)
    for i in range(1, more + 1):
        out[i] = 0x80 | code >> 6 * (more - i) & 0x3F
    return out + 1 + more


cdef uint8_t[256] UNESCAPED
for _escape, _byte in zip(b'"\\/bfnrt', b'"\\/\b\f\n\r\t'):
    UNESCAPED[_escape] = _byte


cdef uint8_t* copy_string(Line* line, uint8_t* out) noexcept nogil:
    """From after the opening quote. Return the end of the copy, or NULL. A copy is never longer than its source."""
    cdef const uint8_t* at = line.at
    cdef const uint8_t* end = line.end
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
            line.at = at + 1
            return out
        if at[0] != c"\\":
            out[0] = at[0]
            at, out = at + 1, out + 1
        elif at + 1 < end and UNESCAPED[at[1]]:
            out[0] = UNESCAPED[at[1]]
            at, out = at + 2, out + 1
        else:
            line.at = at
            out = copy_code_point(line, out) if accept_word(line, b"\\u", 2) else NULL
            if out == NULL:
                return NULL
            at = line.at


cdef bint skip_digits(Line* line) noexcept nogil:
    cdef const uint8_t* start = line.at
    while line.at < line.end and c"0" <= line.at[0] <= c"9":
        line.at += 1
    return line.at > start


cdef bint skip_number(Line* line) noexcept nogil:
    accept_word(line, b"-", 1)
    if not (accept_word(line, b"0", 1) or skip_digits(line)):
        return False
    if accept_word(line, b".", 1) and not skip_digits(line):
        return False
    if accept_word(line, b"e", 1) or accept_word(line, b"E", 1):
        if not accept_word(line, b"+", 1):
            accept_word(line, b"-", 1)
        return skip_digits(line)
    return True


cdef bint skip_value(Line* line, unsigned depth) noexcept nogil:
    if accept(line, c'"'):
        return copy_string(line, line.scratch) != NULL
    cdef uint8_t closer = c"]" if accept(line, c"[") else c"}" if accept(line, c"{") else 0
    if not closer:
        if accept_word(line, b"null", 4) or accept_word(line, b"true", 4) or accept_word(line, b"false", 5):
            return True
        return skip_number(line)
    if accept(line, closer):
        return True
    while depth < MAX_DEPTH:
        if closer == c"}" and not (accept(line, c'"') and copy_string(line, line.scratch) and accept(line, c":")):
            return False
        if not skip_value(line, depth + 1):
            return False
        if not accept(line, c","):
            return accept(line, closer)
    return False


cdef bint copy_value(Line* line, JsonColumn* column) noexcept nogil:
    """A string, a number as it was typed, or nothing for null."""
    if accept(line, c'"'):
        column.out = copy_string(line, column.out)
        return column.out != NULL
    if accept_word(line, b"null", 4):
        return True
    cdef const uint8_t* digit = line.at
    if not skip_number(line):
        return False
    while digit < line.at:
        column.out[0] = digit[0]
        column.out, digit = column.out + 1, digit + 1
    return True


cdef int read_record(Line* line, vector[JsonColumn]& columns, size_t row) except -1 nogil:
    cdef uint8_t* key_end
    cdef JsonColumn* column
    cdef size_t i
    cdef bint more = accept(line, c"{")
    if not more:
        return False
    while more:
        key_end = copy_string(line, line.scratch) if accept(line, c'"') else NULL
        if key_end == NULL or not accept(line, c":"):
            return False
        column = NULL
        for i in range(columns.size()):
            if compare(columns[i].key, Text(line.scratch, key_end - line.scratch)) == 0:
                column = &columns[i]
        if column == NULL:
            if not skip_value(line, 0):
                return False
        elif column.starts.size() > row + 1 or not copy_value(line, column):  # a key twice, or a value of no use
            return False
        else:
            column.starts.push_back(column.out - column.text)
        more = accept(line, c",")
    for i in range(columns.size()):
        if columns[i].starts.size() == row + 1:
            if columns[i].required:
                return False
            columns[i].starts.push_back(columns[i].starts[row])
    return accept(line, c"}") and not peek(line) and line.at == line.end


cdef int read_lines(Text data, uint8_t* scratch, vector[JsonColumn]& columns) except -1 nogil:
    cdef Line line = Line(data.data, NULL, scratch)
    cdef const uint8_t* end = data.data + data.size
    cdef size_t row = 0
    while line.at < end:
        line.end = <const uint8_t*>memchr(line.at, c"\n", end - line.at)
        if line.end == NULL:
            line.end = end
        count_work(line.end - line.at)
        peek(&line)
        if line.at < line.end:
            if not read_record(&line, columns, row):
                return False
            row += 1
        line.at = line.end + (line.end < end)
    return True


cdef uint8_t* address_of(buffer) except NULL:
    cdef uint8_t[::1] view = np.frombuffer(buffer, np.uint8)
    return &view[0]


def read_fields(bytes data not None, list keys, size_t required):
    """The (starts, text) of each of some distinct keys, or None. The first `required` must be in every record."""
    cdef vector[JsonColumn] columns = vector[JsonColumn](len(keys))
    cdef Text text = text_of(data)
    cdef size_t i
    cdef bint understood
    buffers = [pa.allocate_buffer(len(data) + 8) for _ in range(len(keys) + 1)]  # pages that stay untouched are free
    cdef uint8_t* scratch = address_of(buffers[len(keys)])
    for i in range(columns.size()):
        columns[i].key, columns[i].required = text_of(keys[i]), i < required
        columns[i].text = columns[i].out = address_of(buffers[i])
        columns[i].starts.push_back(0)
    with nogil:
        understood = read_lines(text, scratch, columns)
    if not understood:
        return None
    return [(take_offsets(columns[i].starts), buffers[i]) for i in range(columns.size())]
