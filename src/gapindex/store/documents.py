"""Writes documents.parquet, which has a row for each document in the order in which they were read."""

import json
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa

from gapindex.postings.compiled import encode_permutation
from gapindex.sets.compiled import SLACK_BYTES
from gapindex.store import layout
from gapindex.store.checksums import FileChecksums, write_file
from gapindex.store.compiled import GROUPS_KEY, least_and_greatest, numbers_from
from gapindex.store.manifest import SegmentEntry
from gapindex.store.name_filters import make_filter
from gapindex.store.parquet_tables import GROUP_ROWS, TableWriter
from gapindex.store.storage import StoredPath
from gapindex.support import arrays
from gapindex.support.document_schema import INDEXED_DOCUMENTS

BOUND_CHARACTERS = 64  # The footer keeps this much of a group's least and greatest name.
# Numbers of different lengths overlap up to this many earlier groups even when they come in order.
_UNFILTERED_OVERLAPS = 4


def numbered(rows: pa.Table, first: int) -> pa.Table:
    ids = arrays.from_numpy(np.arange(first, first + len(rows), dtype=np.uint32))
    return pa.Table.from_arrays([ids, *rows.select(INDEXED_DOCUMENTS.names[1:]).columns], schema=INDEXED_DOCUMENTS)


def number_names(first: int, count: int) -> pa.Array:
    return arrays.from_text(*numbers_from(first, count), pa.string())


def _first_number(names: pa.ChunkedArray) -> int | None:
    """Give the first number if the names are consecutive numbers, and otherwise None."""
    first = names[0].as_py() or ""
    if not (first.isascii() and first.isdigit() and len(first) <= 18) or names.num_chunks > 1:
        return None
    return int(first) if names.chunk(0).equals(number_names(int(first), len(names))) else None


def _looks_shuffled(names: pa.ChunkedArray) -> bool:
    return sum(one > other for one, other in pairwise(names[:65].to_pylist())) > 16


class DocumentWriter(TableWriter):
    """With a `permutation`, the document with id i is in row permutation[i]. Otherwise it is in row i."""

    def __init__(self, folder: StoredPath, permutation: arrays.Ids | None = None) -> None:
        super().__init__(folder / layout.DOCUMENTS, INDEXED_DOCUMENTS)
        self.count, self._folder, self._permutation = 0, folder, permutation
        self._groups: list[tuple[int | None, str | None, str | None, int]] = []
        self._bounds: list[tuple[str, str]] = []
        self._filters: list[bytes] = []

    def encoding(self) -> dict[str, Any]:
        """Each scattered hit reads a page of names, so a large table has small pages. Repetitive columns fill few."""
        # The first ranking reads all the lengths, which take a sixth more room uncompressed but a third less time.
        compressed = [name for name in self.schema.names if name != "length" or self.is_small]
        return {
            "compression": dict.fromkeys(compressed, "zstd"),
            "compression_level": dict.fromkeys(compressed, 5 if self.is_small else 1),
            "use_dictionary": ["file", "length"],
            "column_encoding": {"name": "DELTA_BYTE_ARRAY"}
            | dict.fromkeys(("id", "size", "mtime_ns"), "DELTA_BINARY_PACKED"),
            "data_page_size": 1 << 16 if self.is_small else 1 << 12,
            "write_batch_size": 256,
            "max_rows_per_page": GROUP_ROWS,
        }

    def write(self, rows: pa.Table) -> None:
        super().write(numbered(rows, self.count))
        self.count += len(rows)

    def as_stored(self, group: pa.Table) -> pa.Table:
        names, least, greatest, name_filter = group["name"], None, None, b""
        if (first_number := _first_number(names)) is not None:
            group = group.set_column(1, "name", pa.nulls(len(group), pa.string()))
        elif not names.null_count:  # A temporary segment's documents may have no names yet.
            bounds = [least_and_greatest(*arrays.to_text(chunk)) for chunk in names.chunks if len(chunk)]
            least = min(low for low, _ in bounds)[:BOUND_CHARACTERS]
            greatest = max(high for _, high in bounds)[:BOUND_CHARACTERS]
            overlaps = sum(low <= greatest and least <= high for low, high in self._bounds)
            overlaps_all = overlaps == len(self._bounds) and not self.is_small
            if overlaps > _UNFILTERED_OVERLAPS or (overlaps_all and _looks_shuffled(names)):
                self._filters.append(name_filter := make_filter(names))
            self._bounds.append((least, greatest))
        self._groups.append((first_number, least, greatest, len(name_filter)))
        return group if self._permutation is None else group.set_column(0, "id", pa.nulls(len(group), pa.uint32()))

    def finish_documents(self) -> dict[str, FileChecksums]:
        self.flush()
        files = {layout.DOCUMENTS: self.finish({GROUPS_KEY: json.dumps(self._groups, separators=(",", ":"))})}
        if self._filters:
            files[layout.NAME_FILTERS] = write_file(self._folder / layout.NAME_FILTERS, b"".join(self._filters))
        if self._permutation is not None:
            data = encode_permutation(self._permutation).tobytes() + SLACK_BYTES
            files[layout.PERMUTATION] = write_file(self._folder / layout.PERMUTATION, data)
        return files


def write_documents(
    folder: StoredPath, entry: SegmentEntry, tables: Iterable[pa.Table], permutation: arrays.Ids | None = None
) -> SegmentEntry:
    with DocumentWriter(folder, permutation) as writer:
        for rows in tables:
            writer.write(rows)
        return replace(entry, files=entry.files | writer.finish_documents())
