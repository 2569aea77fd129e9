"""A batch holds many decoded lists in columns. Lists pass between inverting, merging and storing in this form."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from gapindex.support.arrays import Ids, Offsets

BATCH_POSTINGS = 1 << 18  # This is enough to hide Python's overhead, and few enough to stay in the cache.


@dataclass(frozen=True)
class ListBatch:
    """The i-th term has ids[starts[i] : starts[i + 1]]. Terms ascend by their UTF-8 bytes, and no list is empty."""

    terms: pa.Array  # string or large_string
    starts: Offsets  # These run from 0 to len(ids).
    ids: Ids
    frequencies: Ids | None = None  # one for each id
    position_starts: Offsets | None = None  # where each term starts in `positions`
    positions: Ids | None = None  # Each id in turn has as many ascending positions as its frequency.

    def __len__(self) -> int:
        return len(self.starts) - 1

    @property
    def df(self) -> Offsets:
        return np.diff(self.starts)

    def slice(self, first: int, end: int) -> "ListBatch":
        def cut(starts: Offsets, values: Ids) -> tuple[Offsets, Ids]:
            return starts[first : end + 1] - starts[first], values[starts[first] : starts[end]]

        frequencies = None if self.frequencies is None else self.frequencies[self.starts[first] : self.starts[end]]
        positions: tuple[Offsets | None, Ids | None] = None, None
        if self.position_starts is not None and self.positions is not None:
            positions = cut(self.position_starts, self.positions)
        return ListBatch(self.terms.slice(first, end - first), *cut(self.starts, self.ids), frequencies, *positions)


def batch_bounds(starts: Offsets, most: int) -> list[tuple[int, int]]:
    """Group consecutive lists into ranges of about `most` items. A longer list stands alone."""
    bounds, first = [], 0
    while first < len(starts) - 1:
        end = max(first + 1, int(np.searchsorted(starts, starts[first] + most, "right")) - 1)
        bounds.append((first, end))
        first = end
    return bounds
