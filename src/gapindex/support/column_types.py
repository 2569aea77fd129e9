"""Gives stored columns types that Parquet keeps. Values that share no such type become text, so that none is lost."""

import io
import json
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import lru_cache

import pyarrow as pa
import pyarrow.parquet as pq

_MOST_NESTING = 20


class _UnfitColumnError(Exception):
    """A column has a value that the common type cannot hold. The argument is its name."""


def storable(column: pa.Array) -> pa.Array:
    with suppress(pa.ArrowException):
        if pa.types.is_dictionary(column.type):
            column = column.dictionary.cast(_plain(column.type.value_type)).take(column.indices)
        if (kind := _after_parquet(_plain(column.type))) is not None:
            return column if kind == column.type else column.cast(kind)
    return as_text(column.to_pylist())


def _plain(kind: pa.DataType, depth: int = 0) -> pa.DataType:
    """Replace views and dictionaries, which only say how values lie in memory."""

    def inner(field: pa.Field) -> pa.Field:
        return pa.field(field.name, _plain(field.type, depth + 1))

    if depth > _MOST_NESTING:
        raise pa.ArrowInvalid
    if pa.types.is_dictionary(kind):
        return _plain(kind.value_type, depth)
    if pa.types.is_struct(kind):
        return pa.struct(map(inner, kind))
    if pa.types.is_list(kind):
        return pa.list_(inner(kind.value_field))
    if pa.types.is_large_list(kind) or pa.types.is_list_view(kind) or pa.types.is_large_list_view(kind):
        return pa.large_list(inner(kind.value_field))
    return pa.large_string() if kind == pa.string_view() else pa.large_binary() if kind == pa.binary_view() else kind


def _after_parquet(kind: pa.DataType) -> pa.DataType | None:
    """Give the type in which such a column comes back from Parquet, or None if Parquet refuses it."""
    restored = _round_trip(pa.schema([("column", kind)]).serialize().to_pybytes())
    return kind if restored == kind else restored


@lru_cache(256)
def _round_trip(schema: bytes) -> pa.DataType | None:
    """The schema is given as bytes, because an extension type need not be hashable."""
    file = io.BytesIO()
    try:
        pq.ParquetWriter(file, pa.ipc.read_schema(pa.py_buffer(schema))).close()
        return pq.read_schema(file).field(0).type
    except (pa.ArrowException, OSError):
        return None


def as_text(cells: Iterable[object]) -> pa.Array:
    """A list or a record is written as JSON."""
    texts = [None if cell is None else _text_of(cell).encode(errors="replace") for cell in cells]
    return pa.array(texts, pa.large_binary()).cast(pa.string())


def _text_of(cell: object) -> str:
    if isinstance(cell, bytes):
        return cell.decode(errors="backslashreplace")
    if isinstance(cell, bool | list | tuple | dict):
        with suppress(TypeError, ValueError):
            return json.dumps(cell, ensure_ascii=False, default=_text_of)
    return str(cell)


def common_schema(schemas: Sequence[pa.Schema]) -> pa.Schema:
    """The schemas have the same names, in the same order."""
    if all(schema == schemas[0] for schema in schemas):
        return schemas[0]
    fields = []
    for place, name in enumerate(schemas[0].names):
        try:
            alone = [pa.schema([schema.field(place)]) for schema in schemas]
            fields.append(pa.unify_schemas(alone, promote_options="permissive").field(0))
        except pa.ArrowException:
            fields.append(pa.field(name, pa.large_string()))
    return pa.schema(fields)


def _conformed(rows: pa.Table, schema: pa.Schema) -> pa.Table:
    if rows.schema == schema:
        return rows
    return pa.Table.from_arrays([_cast(rows[field.name], field) for field in schema], schema=schema)


def _cast(column: pa.ChunkedArray, field: pa.Field) -> pa.Array | pa.ChunkedArray:
    if column.null_count == len(column):
        return pa.nulls(len(column), field.type)
    if field.type == pa.large_string() and column.type not in (pa.string(), pa.large_string()):
        return as_text(column.to_pylist()).cast(field.type)
    try:
        return column.cast(field.type)
    except pa.ArrowException:
        raise _UnfitColumnError(field.name) from None


def concatenated(tables: Sequence[pa.Table], schema: pa.Schema) -> pa.Table:
    """Join tables under a common schema, in which a column becomes text if its type cannot hold some value."""
    while True:
        try:
            return pa.concat_tables([_conformed(rows, schema) for rows in tables])
        except _UnfitColumnError as error:
            (name,) = error.args
            schema = schema.set(schema.get_field_index(name), pa.field(name, pa.large_string()))
