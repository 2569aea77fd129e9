# This file reads Thrift's compact protocol, in which Parquet writes its footer and its page headers.

from libc.stdint cimport int64_t, uint8_t, uint64_t

from gapindex.native.terms cimport Text
from gapindex.native.varint cimport read_varint


cdef enum FieldType:
    STOP, IS_TRUE, IS_FALSE, BYTE, I16, I32, I64, DOUBLE, BINARY, LIST, SET, MAP, STRUCT


cdef struct ByteReader:
    # After a failure it stays at its end and reads only zeros and empty texts. The caller checks `failed` when done.
    const uint8_t* at
    const uint8_t* end
    bint failed


cdef struct ThriftField:
    int id
    int type


cdef inline void fail(ByteReader* reader) noexcept nogil:
    reader.at, reader.failed = reader.end, True


cdef inline Text take_text(ByteReader* reader, uint64_t size) noexcept nogil:
    if size > <uint64_t>(reader.end - reader.at):
        fail(reader)
        size = 0
    reader.at += size
    return Text(reader.at - size, size)


cdef inline uint8_t take_byte(ByteReader* reader) noexcept nogil:
    cdef Text byte = take_text(reader, 1)
    return byte.data[0] if byte.size else 0


cdef inline uint64_t take_varint(ByteReader* reader) noexcept nogil:
    cdef uint64_t value = 0
    cdef int size = read_varint(reader.at, reader.end - reader.at, &value)
    if size > 0:
        reader.at += size
    else:
        fail(reader)
    return value


cdef inline int64_t take_zigzag(ByteReader* reader) noexcept nogil:
    cdef uint64_t value = take_varint(reader)
    return <int64_t>(value >> 1 ^ -(value & 1))


cdef inline Text take_binary(ByteReader* reader) noexcept nogil:
    return take_text(reader, take_varint(reader))


cdef inline bint next_field(ByteReader* reader, ThriftField* field) noexcept nogil:
    """Read the next field's header, and say whether there is one. `field` must hold the one before, or zeros."""
    cdef uint8_t header = take_byte(reader)
    field.type = header & 15
    if field.type != STOP:
        field.id = (field.id + (header >> 4) if header >> 4 else take_zigzag(reader)) & 0xFFFF
    return field.type != STOP


cdef inline size_t take_list(ByteReader* reader, int* item_type) noexcept nogil:
    """Read a list's header, and give its number of items. Each item takes a byte at least."""
    cdef uint8_t header = take_byte(reader)
    cdef uint64_t count = take_varint(reader) if header >> 4 == 15 else header >> 4
    item_type[0] = BYTE if header & 15 in (IS_TRUE, IS_FALSE) else header & 15
    if count > <uint64_t>(reader.end - reader.at):
        fail(reader)
    return 0 if reader.failed else count


cdef inline size_t take_structs(ByteReader* reader) noexcept nogil:
    cdef int item_type
    cdef size_t count = take_list(reader, &item_type)
    if count and item_type != STRUCT:
        fail(reader)
    return 0 if reader.failed else count


cdef inline void skip_value(ByteReader* reader, int type, unsigned depth) noexcept nogil:
    cdef ThriftField field = ThriftField(0, 0)
    if depth > 16 or type == STOP or type == MAP or type > STRUCT:  # Parquet uses no maps.
        fail(reader)
    elif type == BYTE or type == DOUBLE:
        take_text(reader, 1 if type == BYTE else 8)
    elif I16 <= type <= I64:
        take_varint(reader)
    elif type == BINARY:
        take_binary(reader)
    elif type == LIST or type == SET:
        for _ in range(take_list(reader, &field.type)):
            skip_value(reader, field.type, depth + 1)
    elif type == STRUCT:
        while next_field(reader, &field):
            skip_value(reader, field.type, depth + 1)


cdef inline bint next_other_field(ByteReader* reader, ThriftField* field, int64_t* integers) noexcept nogil:
    """Move to the next field that is not an integer with an id below 16. Those are stored in `integers` on the way."""
    while next_field(reader, field):
        if not (I16 <= field.type <= I64 and field.id < 16):
            return True
        integers[field.id] = take_zigzag(reader)
    return False


cdef inline void take_integers(ByteReader* reader, int64_t* integers) noexcept nogil:
    """Read a whole struct, and keep only its integers."""
    cdef ThriftField field = ThriftField(0, 0)
    while next_other_field(reader, &field, integers):
        skip_value(reader, field.type, 0)
