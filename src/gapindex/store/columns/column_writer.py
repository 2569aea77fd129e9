"""Writes a typed field's column (docs/format.md). It picks a coding in which the codes are in the values' order."""

import struct
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from gapindex.sets.compiled import SLACK_BYTES
from gapindex.store import layout
from gapindex.store.checksums import FileChecksums, write_file
from gapindex.store.columns.value_order import ValueOrder
from gapindex.store.compiled import DOUBLE_BITS, MOST_DECIMALS, SCALED, TABLE_COLUMN, TABLE_ROW, pack_integers
from gapindex.store.parquet_tables import SMALL_PAGES, TableWriter
from gapindex.store.storage import StoredPath
from gapindex.support import arrays, exact_numbers
from gapindex.support.arrays import Offsets
from gapindex.support.exact_numbers import Numbers
from gapindex.support.value_lists import ValueLists

_NOTHING = np.zeros(0, np.int64)
_SAMPLE = 1000


class _Coding(NamedTuple):
    id: int
    integers: Offsets  # There is one for each value.
    decimals: int = 0
    table: pa.Array | None = None
    groups: Offsets = _NOTHING


class _ValueTable(TableWriter):
    def encoding(self) -> dict[str, Any]:
        return SMALL_PAGES | {"column_encoding": {TABLE_COLUMN: "DELTA_BYTE_ARRAY"}, "write_batch_size": 16}


def write_keywords(folder: StoredPath, number: int, values: ValueLists, order: ValueOrder) -> dict[str, FileChecksums]:
    has_groups = len(order.groups) and order.groups[-1] + 1 < len(order.groups)
    coding = _Coding(TABLE_ROW, order.places, 0, order.distinct, order.groups if has_groups else _NOTHING)
    return _write(folder, number, values, coding)


def write_numbers(folder: StoredPath, number: int, values: ValueLists) -> dict[str, FileChecksums]:
    return _write(folder, number, values, _coding_for(exact_numbers.narrowed(values.items)))


def _coding_for(numbers: Numbers) -> _Coding:
    if numbers.dtype == np.int64:
        return _Coding(SCALED, numbers)
    if numbers.dtype == object:
        distinct, places = np.unique(numbers, return_inverse=True)
        return _Coding(TABLE_ROW, places, table=arrays.from_strings(map(repr, distinct)))
    for decimals in range(1, MOST_DECIMALS + 1):
        if _scaled(numbers[:_SAMPLE], decimals) is not None and (whole := _scaled(numbers, decimals)) is not None:
            return _Coding(SCALED, whole, decimals)
    bits = numbers.view(np.int64)  # These are in the order of their doubles, except that negative ones run backwards.
    return _Coding(DOUBLE_BITS, bits ^ (bits >> 63 & np.iinfo(np.int64).max))


def _scaled(doubles: Numbers, decimals: int) -> Offsets | None:
    """Give the doubles times a power of ten, if dividing by it gives back exactly the same doubles."""
    if not (np.abs(doubles) < 2**53 // 10**decimals).all():
        return None
    whole = np.rint(doubles * 10**decimals)
    return whole.astype(np.int64) if (whole / 10**decimals == doubles).all() else None


def _write(folder: StoredPath, number: int, values: ValueLists, coding: _Coding) -> dict[str, FileChecksums]:
    least = coding.integers.min() if len(coding.integers) else np.int64(0)
    codes = (coding.integers - least).view(np.uint64)
    # Days, whole seconds and round prices are all multiples of some step.
    if (step := int(np.gcd.reduce(codes[:_SAMPLE]))) != 1:
        codes //= np.uint64(step := int(np.gcd.reduce(codes)) or 1)
    counts = values.counts()
    header = coding.id, coding.decimals, least, step, codes.max(initial=0), counts.max(initial=0)
    starts = _NOTHING if (counts == 1).all() else arrays.starts_of(counts)
    packed = [pack_integers(each.view(np.uint64)).data for each in (codes, starts, coding.groups)]
    name, data = layout.column_name(number), b"".join([struct.pack("<QQqQQQ", *header), *packed, SLACK_BYTES])
    files = {name: write_file(folder / name, data)}
    if coding.table is not None:
        name, schema = layout.values_name(number), pa.schema([pa.field(TABLE_COLUMN, pa.large_string(), False)])
        with _ValueTable(folder / name, schema) as writer:
            writer.write(pa.Table.from_arrays([coding.table], schema=schema))
            files[name] = writer.finish()
    return files
