# This is as much of Protocol Buffers' wire format as CIFF needs. A field that is zero or empty is not written.

from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy

from gapindex.native.terms cimport Text
from gapindex.native.varint cimport VARINT_OVERFLOWS, read_varint


cdef enum WireType:
    VARINT = 0
    FIXED64 = 1
    DELIMITED = 2
    FIXED32 = 5

cdef enum:
    INT32_MAX = 0x7FFFFFFF  # No message is longer than this either.


cdef struct WireField:
    uint64_t number
    unsigned wire_type
    uint64_t value  # the value of a VARINT
    Text content  # the bytes of any other type


cdef inline int malformed(const char* why) except -1 with gil:
    raise ValueError(why.decode())


cdef inline Text take(Text* rest, size_t size) noexcept nogil:
    rest.data += size
    rest.size -= size
    return Text(rest.data - size, size)


cdef inline int try_varint(Text* rest, uint64_t* value) except -1 nogil:
    """Read a varint, or give False if the bytes end before it does."""
    cdef int size = read_varint(rest.data, rest.size, value)
    if size == VARINT_OVERFLOWS:
        return malformed("a number has more than 64 bits")
    return take(rest, size).size > 0


cdef inline uint64_t take_varint(Text* rest) except? 0xFFFFFFFFFFFFFFFFULL nogil:
    cdef uint64_t value = 0
    if rest.size and rest.data[0] < 0x80:
        return take(rest, 1).data[0]
    if not try_varint(rest, &value):
        malformed("a number runs past the end of its message")
    return value


cdef inline int next_field(Text* rest, WireField* field) except -1 nogil:
    """Read the next field, or give False at the end of the message."""
    if not rest.size:
        return False
    cdef uint64_t size, key = take_varint(rest)
    field.number, field.wire_type = key >> 3, key & 7
    if not field.number or field.wire_type not in (VARINT, FIXED64, DELIMITED, FIXED32):
        return malformed("it is not a protobuf message")
    if field.wire_type == VARINT:
        field.value = take_varint(rest)
        return True
    size = take_varint(rest) if field.wire_type == DELIMITED else 8 if field.wire_type == FIXED64 else 4
    if size > rest.size:
        return malformed("a field runs past the end of its message")
    field.content = take(rest, size)
    return True


cdef inline int expect(const WireField* field, unsigned wire_type) except -1 nogil:
    return 0 if field.wire_type == wire_type else malformed("it is some other kind of message")


cdef inline uint64_t as_count(const WireField* field, uint64_t most) except? 0xFFFFFFFFFFFFFFFFULL nogil:
    expect(field, VARINT)
    if field.value > most:
        malformed("a number is negative, or too large for its field")
    return field.value


cdef inline const Text* content_of(const WireField* field) except NULL nogil:
    expect(field, DELIMITED)
    # A pointer can signal an error. If this returned a struct, each call would take the GIL to look for one.
    return &field.content


# Each of these writes where the caller has made room, and returns the end of what it wrote.

cdef inline uint8_t* put_varint(uint8_t* out, uint64_t value) noexcept nogil:
    while value >= 0x80:
        out[0] = value & 0x7F | 0x80
        out += 1
        value >>= 7
    out[0] = value
    return out + 1


cdef inline uint8_t* put_key(uint8_t* out, uint32_t number, unsigned wire_type) noexcept nogil:
    return put_varint(out, number << 3 | wire_type)


cdef inline uint8_t* put_count(uint8_t* out, uint32_t number, uint64_t value) noexcept nogil:
    return put_varint(put_key(out, number, VARINT), value) if value else out


cdef inline uint8_t* put_double(uint8_t* out, uint32_t number, double value) noexcept nogil:
    return <uint8_t*>memcpy(put_key(out, number, FIXED64), &value, 8) + 8 if value else out


cdef inline uint8_t* put_text(uint8_t* out, uint32_t number, Text text) noexcept nogil:
    if not text.size:
        return out
    return <uint8_t*>memcpy(put_varint(put_key(out, number, DELIMITED), text.size), text.data, text.size) + text.size
