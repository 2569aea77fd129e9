"""Finds a name that occurs twice, by sorting hashes."""

from collections.abc import Callable, Iterable

import numpy as np
import pyarrow as pa

from gapindex.store.name_filters import hashes_of
from gapindex.support import arrays
from gapindex.support.escaping import unescape

Repeat = tuple[str, int, int]  # a name and two of its rows

_SUSPECTS = 1024  # One pass examines this many repeated hashes. The first is almost surely a true repeat.


def find_repeat(read: Callable[[], Iterable[pa.Table]], count: int, memory_bytes: int) -> Repeat | None:
    """Look for a repeated name among `count`, in as many passes as the memory requires."""
    passes = 1 + 18 * count // memory_bytes  # A name takes two copies of its hash, and room in the masks.
    for share in range(passes):
        pieces = (hashes_of(rows["name"]) for rows in read() if rows["name"].null_count < len(rows))
        hashes = np.concatenate(
            [
                np.zeros(0, np.int64),
                *(piece[(piece >> 32) % passes == share] if passes > 1 else piece for piece in pieces),
            ]
        )
        hashes.sort()
        suspects = np.unique(hashes[1:][hashes[1:] == hashes[:-1]])
        for first in range(0, len(suspects), _SUSPECTS):
            if repeat := _first_repeat(read(), suspects[first : first + _SUSPECTS]):
                return repeat
    return None


def _first_repeat(tables: Iterable[pa.Table], suspects: arrays.Offsets) -> Repeat | None:
    seen: dict[str, int] = {}
    first_row = 0
    for rows in tables:
        for row in np.flatnonzero(np.isin(hashes_of(rows["name"]), suspects)).tolist():
            name = rows["name"][row].as_py()
            if name is not None and seen.setdefault(name, first_row + row) != first_row + row:
                return unescape(name), seen[name], first_row + row
        first_row += len(rows)
    return None
