"""Gives stored columns types that Parquet keeps. Values that share no such type become text, so that none is lost."""

import io
import json
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import lru_cache, partial

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from gapindex.support import arrays

_MOST_NESTING = 20
_WIDEST_FIXED = 1 << 16  # The reader of rows takes no wider values of a fixed size.


class _UnfitColumnError(Exception):
    """A column has a value that the common type cannot hold. The argument is its name."""


def storable(column: pa.Array) -> pa.Array:
    with suppress(pa.ArrowException):
        plain = _plain(column)
        if (kind := _after_parquet(plain.type)) is not None:
            return plain if kind == plain.type else plain.cast(kind)
    return as_text(column.to_pylist())


def _plain(column: pa.Array, depth: int = 0) -> pa.Array:
    """Replace views, runs and dictionaries, which only say how values lie in memory. Arrow cannot cast them all."""
    kind, inner = column.type, partial(_plain, depth=depth + 1)
    if depth > _MOST_NESTING:
        raise pa.ArrowInvalid
    if pa.types.is_dictionary(kind):
        return inner(column.dictionary).take(column.indices)
    if pa.types.is_run_end_encoded(kind):
        rows = np.arange(column.offset, column.offset + len(column))
        return inner(column.values).take(
            arrays.from_numpy(arrays.to_numpy(column.run_ends).searchsorted(rows, "right"))
        )
    if kind == pa.string_view():
        return column.cast(pa.large_string())
    if kind == pa.binary_view() or (pa.types.is_fixed_size_binary(kind) and kind.byte_width > _WIDEST_FIXED):
        return column.cast(pa.large_binary())
    if not kind.num_fields or pa.types.is_union(kind):
        return column
    is_null = column.is_null()
    if pa.types.is_struct(kind):
        return pa.StructArray.from_arrays([*map(inner, column.flatten())], [each.name for each in kind], mask=is_null)
    if pa.types.is_fixed_size_list(kind):
        items = column.values.slice(column.offset * kind.list_size, len(column) * kind.list_size)
        return pa.FixedSizeListArray.from_arrays(inner(items), kind.list_size, mask=is_null)
    lists = column
    if pa.types.is_map(kind):  # A map is laid out as a list of pairs.
        layout = column.buffers()[:2], -1, column.offset, [column.values]
        lists = pa.Array.from_buffers(pa.list_(kind.field(0)), len(column), *layout)
    starts = arrays.starts_of(arrays.to_numpy(lists.value_lengths()) * ~arrays.to_mask(is_null))
    items = inner(lists.flatten())
    if pa.types.is_map(kind):
        return pa.MapArray.from_arrays(arrays.from_numpy(starts), *items.flatten(), mask=is_null)
    list_array = pa.ListArray if pa.types.is_list(kind) else pa.LargeListArray
    return list_array.from_arrays(arrays.from_numpy(starts), items, mask=is_null)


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
    with suppress(pa.ArrowException):
        if _decimals_in(field.type) >= _decimals_in(column.type):  # Arrow would round a decimal to a double.
            return column.cast(field.type)
    raise _UnfitColumnError(field.name)


def _decimals_in(kind: pa.DataType) -> int:
    return int(pa.types.is_decimal(kind)) + sum(_decimals_in(kind.field(i).type) for i in range(kind.num_fields))


def concatenated(tables: Sequence[pa.Table], schema: pa.Schema) -> pa.Table:
    """Join tables under a common schema, in which a column becomes text if its type cannot hold some value."""
    while True:
        try:
            return pa.concat_tables([_conformed(rows, schema) for rows in tables])
        except _UnfitColumnError as error:
            (name,) = error.args
            schema = schema.set(schema.get_field_index(name), pa.field(name, pa.large_string()))
