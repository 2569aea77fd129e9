"""Finds documents by name. The footer's bounds and the filters rule out most row groups, so few are read."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gapindex.store import layout
from gapindex.store.document_tables import document_groups
from gapindex.store.documents import BOUND_CHARACTERS
from gapindex.store.name_filters import as_probes, may_hold_any
from gapindex.store.segment import Segment
from gapindex.store.snapshot import Snapshot
from gapindex.support import arrays, names

_MANY_NAMES = 1000  # With this many names, nearly every group has to be read anyway.


def _groups_to_read(segment: Segment, wanted: pa.Array) -> Iterator[int]:
    reader, spelt = segment.names, wanted.to_pylist()
    starts = sorted(name[:BOUND_CHARACTERS] for name in spelt)
    numbers = sorted(int(name) for name in spelt if name.isascii() and name.isdigit() and len(name) < 20)
    probes, end = as_probes(wanted) if layout.NAME_FILTERS in segment.files else None, 0
    for group, (first, least, greatest, filter_bytes) in enumerate(reader.groups):
        end += filter_bytes
        if first is not None:
            count = reader.first_rows[group + 1] - reader.first_rows[group]
            is_in_range = bisect_left(numbers, first) < bisect_left(numbers, first + count)
        else:
            is_in_range = (
                least is None or greatest is None or bisect_left(starts, least) < bisect_right(starts, greatest)
            )
        if is_in_range and filter_bytes and probes is not None:
            is_in_range = may_hold_any(segment.files[layout.NAME_FILTERS], end - filter_bytes, end, probes)
        if is_in_range:
            yield group


def find_names(segment: Segment, wanted: pa.Array) -> tuple[arrays.Ids, pa.ChunkedArray]:
    """Give the local ids and the names of the live documents that have these names, in the order of rows."""
    first_rows = segment.names.first_rows
    groups = list(_groups_to_read(segment, wanted) if len(wanted) < _MANY_NAMES else range(len(first_rows) - 1))
    chunks = [chunk for rows in document_groups(segment, ["name"], groups) for chunk in rows["name"].chunks]
    stored = pa.chunked_array(chunks, pa.string())
    is_found = pc.is_in(stored, wanted)
    places = np.flatnonzero(arrays.to_mask(is_found))
    ends = np.cumsum([first_rows[group + 1] - first_rows[group] for group in groups], dtype=np.int64)
    shifts = np.array([first_rows[group + 1] for group in groups], np.int64) - ends
    ids = (places + shifts[np.searchsorted(ends, places, "right")]).astype(np.uint32)
    if len(ids) and (rows := segment.names.rows()) is not None:
        ids_by_row = np.empty_like(rows)
        ids_by_row[rows] = np.arange(len(rows), dtype=np.uint32)
        ids = ids_by_row[ids]
    live = ~np.isin(ids, segment.live.deleted_ids())
    return ids[live], stored.filter(is_found).filter(arrays.from_mask(live))


def ids_named(snapshot: Snapshot, wanted: list[str]) -> arrays.Ids:
    """Give the id of each of these names, or raise KeyError for the first that no live document has."""
    stored, found = names.to_arrow(wanted).cast(pa.large_string()), dict[str, int]()
    for segment, first_id in zip(snapshot.segments, snapshot.first_ids, strict=False):
        local_ids, spelt = find_names(segment, stored)
        ids = segment.live.live_ids(local_ids, first_id)
        found.update(zip(names.from_arrow(spelt), ids.tolist(), strict=True))
    return np.array([found[name] for name in wanted], np.uint32)
