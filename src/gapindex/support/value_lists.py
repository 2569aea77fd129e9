"""The values that a typed field has in some consecutive documents."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa

from gapindex.support import arrays, exact_numbers
from gapindex.support.arrays import Ids, Offsets
from gapindex.support.field_kinds import FieldKind

# Keywords are Arrow strings, which may be dictionary-encoded. Numbers are exact numbers, and so are dates.
Items: TypeAlias = pa.Array | exact_numbers.Numbers

_INSTANT = pa.timestamp("us", "UTC")


class ValueLists(NamedTuple):
    """Document i has items[starts[i] : starts[i + 1]]. If `starts` is None, each document has exactly one item."""

    starts: Offsets | None
    items: Items

    def counts(self) -> Offsets:
        return np.ones(len(self.items), np.int64) if self.starts is None else np.diff(self.starts)

    def take(self, documents: Ids | Offsets) -> "ValueLists":
        if self.starts is None:
            return ValueLists(None, take_items(self.items, documents))
        counts = self.counts()[documents]
        starts = arrays.starts_of(counts)
        places = np.repeat(self.starts[documents] - starts[:-1], counts) + np.arange(starts[-1])
        return ValueLists(starts, take_items(self.items, places))


def with_counts(counts: Offsets, items: Items) -> ValueLists:
    return ValueLists(None if (counts == 1).all() else arrays.starts_of(counts), items)


def take_items(items: Items, places: Ids | Offsets) -> Items:
    return items.take(arrays.from_numpy(places)) if isinstance(items, pa.Array) else items[places]


def joined_items(parts: Sequence[Items]) -> Items:
    if len(parts) == 1:
        return parts[0]
    return pa.concat_arrays(parts) if isinstance(parts[0], pa.Array) else exact_numbers.joined(parts)


def joined_lists(parts: Sequence[ValueLists]) -> ValueLists:
    if len(parts) == 1:
        return parts[0]
    items = joined_items([part.items for part in parts])
    if all(part.starts is None for part in parts):
        return ValueLists(None, items)
    return with_counts(np.concatenate([part.counts() for part in parts]), items)


def numbers_as_arrow(numbers: exact_numbers.Numbers, kind: FieldKind, as_integers: bool) -> pa.Array:
    if kind == "date":
        return pa.Array.from_buffers(_INSTANT, len(numbers), [None, pa.py_buffer(np.ascontiguousarray(numbers))])
    return exact_numbers.to_arrow(numbers, as_integers)


def single_values(values: ValueLists, items: pa.Array) -> pa.Array:
    """Give each document's one item, or null if it has none. `items` is `values.items` in Arrow."""
    if values.starts is None:
        return items
    buffers = [arrays.to_bitmap(values.counts() > 0), pa.py_buffer(values.starts)]
    return items.take(pa.Array.from_buffers(pa.int64(), len(values.starts) - 1, buffers))
