"""Builds Arrow arrays from rows that were taken out of a Parquet file's leaf columns."""

from collections import deque
from functools import lru_cache

import numpy as np
import pyarrow as pa

from gapindex.store.compiled import RowReader, TakenRows
from gapindex.support import arrays
from gapindex.support.arrays import Ids

_STRINGS = {pa.string().id: False, pa.binary().id: False, pa.large_string().id: True, pa.large_binary().id: True}
_FEW = 100
_nulls = lru_cache(256)(pa.nulls)  # Making even a tiny array takes longer than finding its rows.


def leaf_count(kind: pa.DataType) -> int:
    kind = getattr(kind, "storage_type", kind)
    return sum(leaf_count(kind.field(place).type) for place in range(kind.num_fields)) or 1


def take_column(table: RowReader, first_leaf: int, field: pa.Field, rows: Ids) -> pa.Array:
    """Give these rows of a column. It raises OverflowError if their text is more than one array can hold."""
    kind = field.type
    try:
        if kind.num_fields or isinstance(kind, pa.BaseExtensionType):
            leaves = deque(table.take(first_leaf + leaf, rows) for leaf in range(leaf_count(kind)))
            column = _nested(kind, field.nullable, leaves, 0, 0)
        else:
            column = leaf_array(kind, table.take(first_leaf, rows))
        column.validate(full=True)
    except (pa.ArrowException, ValueError) as error:
        raise table.table.file.damaged(f"the column {field.name!r} does not fit its type: {error}") from None
    return column


def leaf_array(kind: pa.DataType, taken: TakenRows) -> pa.Array:
    slots, nulls = taken.slots, taken.nulls
    if nulls == slots:
        return _nulls(slots, kind) if slots <= _FEW else pa.nulls(slots, kind)
    validity, values = pa.py_buffer(taken.validity()) if nulls else None, pa.py_buffer(taken.values())
    if (is_large := _STRINGS.get(kind.id)) is not None:
        return pa.Array.from_buffers(kind, slots, [validity, pa.py_buffer(taken.offsets(is_large)), values], nulls)
    if pa.types.is_decimal(kind):  # Parquet stores it big-endian, in as few bytes as its precision needs.
        digits = np.frombuffer(values, np.int8).reshape(slots, taken.width)
        values = pa.py_buffer(
            np.hstack([digits[:, ::-1], np.repeat(digits[:, :1] >> 7, kind.byte_width - taken.width, 1)])
        )
    elif kind.bit_width != 8 * taken.width:  # A boolean was decoded to a byte, and a small integer is stored in four.
        stored = pa.int8() if taken.width == 1 else pa.int32()
        return pa.Array.from_buffers(stored, slots, [validity, values], nulls).cast(kind)
    return pa.Array.from_buffers(kind, slots, [validity, values], nulls)


def _nested(kind: pa.DataType, defined: int, leaves: deque[TakenRows], present: int, depth: int) -> pa.Array:
    """Rebuild lists and structs from the levels of their first leaf, and use up their leaves.

    An entry with a definition level of `present` or more has a place in this array, and from `defined` on it is not
    null. `depth` counts the lists around the array.
    """
    if isinstance(kind, pa.BaseExtensionType):
        return pa.ExtensionArray.from_storage(kind, _nested(kind.storage_type, defined, leaves, present, depth))
    if not kind.num_fields:
        return leaf_array(kind, leaves.popleft())
    definitions, repetitions = (np.frombuffer(levels, np.uint8) for levels in leaves[0].levels())
    is_own = (definitions >= present) & (repetitions <= depth)
    is_valid = definitions[is_own] >= defined
    count, validity = len(is_valid), None if is_valid.all() else arrays.to_bitmap(is_valid)
    if pa.types.is_struct(kind):
        children = [_nested(child.type, defined + child.nullable, leaves, present, depth) for child in kind]
        return pa.Array.from_buffers(kind, count, [validity], children=children)
    before = arrays.starts_of((definitions > defined) & (repetitions <= depth + 1))
    offsets, item = np.append(before[:-1][is_own], before[-1]), kind.field(0)
    items = _nested(item.type, defined + 1 + item.nullable, leaves, defined + 1, depth + 1)
    if pa.types.is_fixed_size_list(kind):
        lists = pa.Array.from_buffers(pa.large_list(item), count, [validity, pa.py_buffer(offsets)], children=[items])
        lists.validate(full=True)
        return lists.cast(kind)
    # Arrow aborts the process if a map's keys have nulls. Older releases do so if its entries merely have a bitmap.
    if pa.types.is_map(kind) and (items.null_count or items.field(0).null_count):
        raise ValueError("a map has a null key")
    offsets = offsets if pa.types.is_large_list(kind) else offsets.astype(np.int32)
    return pa.Array.from_buffers(kind, count, [validity, pa.py_buffer(offsets)], children=[items])
