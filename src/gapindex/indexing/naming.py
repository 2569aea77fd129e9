"""Documents' names: row numbers for those that have none, and no name twice."""

from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
import pyarrow as pa

from gapindex.corpus import Source
from gapindex.errors import CorpusError
from gapindex.indexing.writer_config import WriterConfig
from gapindex.postings.combine import hash_strings
from gapindex.store.manifest import SegmentEntry
from gapindex.store.segment import Segment
from gapindex.support import arrays, names

Repeat = tuple[str, int, int]  # a name and two of its rows

_SUSPECTS = 1024  # examined in one pass; almost surely the first is a true repeat


def with_row_numbers(rows: pa.Table, first_row: int) -> pa.Table:
    given = rows["name"]
    if not given.null_count:
        return rows
    import pyarrow.compute as pc

    numbers = arrays.from_numpy(np.arange(first_row, first_row + len(rows))).cast(pa.string())
    return rows.set_column(rows.schema.get_field_index("name"), "name", pc.coalesce(given, numbers))


def find_repeat_in(entries: Sequence[SegmentEntry], config: WriterConfig) -> Repeat | None:
    def read() -> Iterator[pa.Table]:
        for entry in entries:
            yield from Segment(config.index, entry).documents(["name"])

    return find_repeat(read, sum(entry.documents for entry in entries), config.memory_bytes)


def find_repeat(read: Callable[[], Iterable[pa.Table]], count: int, memory_bytes: int) -> Repeat | None:
    """Look for a repeated name among `count`, in as many passes as the memory requires."""
    passes = 1 + 18 * count // memory_bytes  # a name's hash in a piece and joined, and a mask
    for share in range(passes):
        pieces = (hash_strings(rows["name"]) for rows in read() if rows["name"].null_count < len(rows))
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
        for row in np.flatnonzero(np.isin(hash_strings(rows["name"]), suspects)).tolist():
            name = rows["name"][row].as_py()
            if name is not None and seen.setdefault(name, first_row + row) != first_row + row:
                return names.unescape(name), seen[name], first_row + row
        first_row += len(rows)
    return None


def refuse_repeat(repeat: Repeat | None, source: Source) -> None:
    if repeat is not None:
        name, first, second = repeat
        raise CorpusError(
            f"{source.place(second)}: the id {name!r} is that of an earlier document ({source.place(first)})"
        )
