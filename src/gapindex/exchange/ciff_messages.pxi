"""Reads and writes CIFF's messages, many at a time and as columns. In a file, a varint length precedes each."""

from gapindex.errors import GapindexError
from gapindex.exchange.list_checks import Flaw, as_strings
from gapindex.postings.batches.batch import ListBatch
from gapindex.support import arrays

from libc.stdint cimport INT64_MAX, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memmove

from gapindex.exchange.protobuf cimport (
    DELIMITED,
    INT32_MAX,
    WireField,
    as_count,
    content_of,
    malformed,
    next_field,
    put_count,
    put_double,
    put_key,
    put_text,
    put_varint,
    take,
    try_varint,
)
from gapindex.native.compiled cimport take_bytes, take_ids, take_offsets, vector
from gapindex.native.terms cimport Text, Texts, text_at, text_of, texts_of
from gapindex.native.varint cimport LONGEST_VARINT


# These are the field numbers of Header, PostingsList, Posting and DocRecord.
cdef enum:
    VERSION = 1, LISTS = 2, RECORDS = 3, TOTAL_LISTS = 4, TOTAL_DOCUMENTS = 5
    TOTAL_LENGTH = 6, MEAN_LENGTH = 7, DESCRIPTION = 8
    TERM = 1, DF = 2, CF = 3, POSTING = 4
    GAP = 1, TF = 2
    ID = 1, NAME = 2, LENGTH = 3

cdef enum:
    FIELD_BYTES = 1 + LONGEST_VARINT  # No field takes more, apart from a text's own bytes.
    POSTING_BYTES = 14  # A posting has at most three keys, a length and two 32-bit varints.


def frame(const uint8_t[::1] data, size_t most):
    cdef Text rest = Text(NULL, 0)
    if data.shape[0]:
        rest = Text(&data[0], data.shape[0])
    cdef vector[int64_t] bounds = vector[int64_t](1)
    cdef uint64_t size = 0
    try:
        while bounds.size() <= most and try_varint(&rest, &size):
            if size > INT32_MAX:
                malformed("it claims to be longer than a message can be")
            if size > rest.size:
                break
            take(&rest, size)
            bounds.push_back(data.shape[0] - rest.size)
    except ValueError as error:
        raise Flaw(bounds.size() - 1, str(error)) from None
    return take_offsets(bounds)


cdef inline Text message_at(const Texts* framed, size_t row) noexcept nogil:
    """Give a message without the length before it, which `frame` has checked."""
    cdef Text message = text_at(framed, row)
    while take(&message, 1).data[0] >= 0x80:
        pass
    return message


cdef class Strings:
    cdef vector[uint8_t] text
    cdef vector[int64_t] starts

    def __init__(self):
        self.starts.push_back(0)

    cdef int append(self, Text string) except -1 nogil:
        self.text.append(string.data, string.data + string.size)
        self.starts.push_back(self.text.size())
        return 0

    cdef object finish(self):
        return as_strings(take_offsets(self.starts), take_bytes(self.text))


def read_header(data, bounds):
    cdef Texts framed = texts_of(bounds, data)
    cdef Text rest = message_at(&framed, 0)
    cdef WireField field
    counts = dict.fromkeys((VERSION, LISTS, RECORDS, TOTAL_DOCUMENTS), 0)
    try:
        while next_field(&rest, &field):
            if field.number in counts:
                counts[field.number] = as_count(&field, INT32_MAX)
    except ValueError as error:
        raise Flaw(0, str(error)) from None
    return tuple(counts.values())


cdef inline int read_posting(Text rest, uint64_t* document, uint32_t* frequency) except -1 nogil:
    cdef WireField field
    cdef uint64_t gap = 0
    frequency[0] = 0
    while next_field(&rest, &field):
        if field.number == GAP:
            gap = as_count(&field, INT32_MAX)
        elif field.number == TF:
            frequency[0] = as_count(&field, INT32_MAX)
    document[0] += gap
    return malformed("its gaps add up to more than an id can be") if document[0] > INT32_MAX else 0


def read_lists(data, bounds):
    cdef Texts framed = texts_of(bounds, data)
    cdef Strings terms = Strings()
    cdef vector[int64_t] starts = vector[int64_t](1)
    cdef vector[int64_t] df = vector[int64_t](framed.count), cf = vector[int64_t](framed.count)
    cdef vector[uint32_t] ids, frequencies
    cdef Text rest, term
    cdef WireField field
    cdef uint64_t document
    cdef uint32_t frequency = 0
    cdef size_t row = 0
    try:
        with nogil:
            for row in range(framed.count):
                rest, term, document = message_at(&framed, row), Text(NULL, 0), 0
                while next_field(&rest, &field):
                    if field.number == POSTING:
                        read_posting(content_of(&field)[0], &document, &frequency)
                        ids.push_back(document)
                        frequencies.push_back(frequency)
                    elif field.number == TERM:
                        term = content_of(&field)[0]
                    elif field.number == DF:
                        df[row] = as_count(&field, INT64_MAX)
                    elif field.number == CF:
                        cf[row] = as_count(&field, INT64_MAX)
                terms.append(term)
                starts.push_back(ids.size())
    except ValueError as error:
        raise Flaw(row, str(error)) from None
    lists = ListBatch(terms.finish(), take_offsets(starts), take_ids(ids), take_ids(frequencies))
    return lists, take_offsets(df), take_offsets(cf)


def read_records(data, bounds):
    cdef Texts framed = texts_of(bounds, data)
    cdef Strings names = Strings()
    cdef vector[int64_t] ids = vector[int64_t](framed.count), lengths = vector[int64_t](framed.count)
    cdef Text rest, name
    cdef WireField field
    cdef size_t row = 0
    try:
        for row in range(framed.count):
            rest, name = message_at(&framed, row), Text(NULL, 0)
            while next_field(&rest, &field):
                if field.number == ID:
                    ids[row] = as_count(&field, INT32_MAX)
                elif field.number == NAME:
                    name = content_of(&field)[0]
                elif field.number == LENGTH:
                    lengths[row] = as_count(&field, INT32_MAX)
            names.append(name)
    except ValueError as error:
        raise Flaw(row, str(error)) from None
    return take_offsets(ids), names.finish(), take_offsets(lengths)


cdef class Messages:
    """An output buffer. A message is written after room for its length, and moved back once that is known."""

    cdef vector[uint8_t] data
    cdef size_t size

    cdef uint8_t* begin(self, size_t most_bytes) except NULL nogil:
        self.data.resize(max(self.data.size(), self.size + LONGEST_VARINT + most_bytes))
        return self.data.data() + self.size + LONGEST_VARINT

    cdef int end(self, const uint8_t* end) except -1 nogil:
        cdef uint8_t* start = self.data.data() + self.size
        cdef size_t size = end - start - LONGEST_VARINT
        if size > INT32_MAX:
            with gil:
                raise GapindexError(f"a list takes {size:,} bytes, and a CIFF message holds less than 2 GiB")
        self.size = <uint8_t*>memmove(put_varint(start, size), end - size, size) + size - self.data.data()
        return 0

    cdef object finish(self):
        self.data.resize(self.size)
        return take_bytes(self.data)


def write_header(uint32_t version, uint32_t lists, uint32_t documents, uint64_t total_length, bytes description):
    cdef Messages messages = Messages()
    cdef uint8_t* out = messages.begin(8 * FIELD_BYTES + len(description))
    out = put_count(out, VERSION, version)
    out = put_count(out, LISTS, lists)
    out = put_count(out, RECORDS, documents)
    out = put_count(out, TOTAL_LISTS, lists)
    out = put_count(out, TOTAL_DOCUMENTS, documents)
    out = put_count(out, TOTAL_LENGTH, total_length)
    out = put_double(out, MEAN_LENGTH, <double>total_length / documents if documents else 0)
    messages.end(put_text(out, DESCRIPTION, text_of(description)))
    return messages.finish()


cdef inline uint8_t* put_posting(uint8_t* out, uint32_t gap, uint32_t frequency) noexcept nogil:
    cdef uint8_t* size = put_key(out, POSTING, DELIMITED)  # A posting's length always fits in one byte.
    out = put_count(put_count(size + 1, GAP, gap), TF, frequency)
    size[0] = out - size - 1
    return out


def write_lists(strings, const int64_t[::1] starts, const uint32_t[::1] ids, const uint32_t[::1] frequencies):
    text_starts, text = arrays.to_text(strings)
    cdef Texts terms = texts_of(text_starts, text)
    cdef Messages messages = Messages()
    cdef uint8_t* out
    cdef uint64_t df, cf
    cdef size_t row, i
    with nogil:
        for row in range(terms.count):
            df, cf = starts[row + 1] - starts[row], 0
            for i in range(starts[row], starts[row + 1]):
                cf += frequencies[i]
            out = messages.begin(3 * FIELD_BYTES + text_at(&terms, row).size + POSTING_BYTES * df)
            out = put_text(out, TERM, text_at(&terms, row))
            out = put_count(put_count(out, DF, df), CF, cf)
            for i in range(starts[row], starts[row + 1]):
                out = put_posting(out, ids[i] - ids[i - 1] if i > starts[row] else ids[i], frequencies[i])
            messages.end(out)
    return messages.finish()


def write_records(uint32_t first_id, strings, const int64_t[::1] lengths):
    text_starts, text = arrays.to_text(strings)
    cdef Texts names = texts_of(text_starts, text)
    cdef Messages messages = Messages()
    cdef uint8_t* out
    cdef size_t row
    for row in range(names.count):
        out = messages.begin(3 * FIELD_BYTES + text_at(&names, row).size)
        out = put_count(out, ID, first_id + row)
        out = put_text(out, NAME, text_at(&names, row))
        messages.end(put_count(out, LENGTH, lengths[row]))
    return messages.finish()
