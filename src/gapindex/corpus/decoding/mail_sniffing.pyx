"""Tells whether bytes begin as mail does. It is compiled so that the bulk reader can ask without the GIL."""

from libc.stdint cimport uint8_t
from libc.string cimport memchr, memcmp, strlen
from posix.strings cimport strncasecmp

from gapindex.native.terms cimport Text, text_of

ctypedef const uint8_t* At

cdef size_t MOST_HEADER_BYTES = 1 << 16


cdef inline At next_line(At at, At end) noexcept nogil:
    cdef At found = <At>memchr(at, c"\n", end - at)
    return found + 1 if found != NULL else end


cdef inline bint begins(At at, At end, const char* word) noexcept nogil:
    return <size_t>(end - at) >= strlen(word) and strncasecmp(<const char*>at, word, strlen(word)) == 0


cdef At after_envelope(At start, At end) noexcept nogil:
    """Pass a byte-order mark, and then a mailbox's "From " line or the length that Apple Mail writes."""
    start += 3 * begins(start, end, b"\xef\xbb\xbf")
    cdef At at = start
    while at < end and at[0] in b" \t\r\n":
        at += 1
    if end - at > 5 and memcmp(at, b"From ", 5) == 0:
        return next_line(at, end)
    at = start
    while at < end and at[0] in b"0123456789 \r":
        at += 1
    return at + 1 if start < at < end and at[0] == c"\n" and c"0" <= start[0] <= c"9" else start


cdef bint is_header(At line, At end) noexcept nogil:
    cdef At at = line
    while at < end and c"!" <= at[0] <= c"~" and at[0] != c":":
        at += 1
    return line < at < end and at[0] == c":"


cdef Text opening_headers(Text file) noexcept nogil:
    """Return the block of headers that opens a file. It is empty unless one of them is a header of mail."""
    cdef At end = file.data + min(file.size, MOST_HEADER_BYTES)
    cdef At first = after_envelope(file.data, end), line = first
    cdef bint is_mail = False
    while is_header(line, end) or (first < line < end and line[0] in b" \t"):
        is_mail |= begins(line, end, "from:") or begins(line, end, "subject:")
        is_mail |= begins(line, end, "received:") or begins(line, end, "message-id:")
        line = next_line(line, end)
    # A blank line must follow, unless the file or the part that we look at ends first.
    if is_mail and (next_line(line, end) == end or begins(line, end, "\n") or begins(line, end, "\r\n")):
        return Text(first, line - first)
    return Text(first, 0)


def mail_headers(bytes data not None, size_t start=0):
    """Return the headers of the message at `start`, or nothing if no message begins there."""
    cdef Text whole = text_of(data)
    start = min(start, whole.size)
    cdef Text headers = opening_headers(Text(whole.data + start, whole.size - start))
    return (<const char*>headers.data)[:headers.size]
