"""documents.parquet: a row a document, in the order of their ids within the segment."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa

from gapindex.store import layout
from gapindex.store.manifest import SegmentEntry
from gapindex.store.parquet_tables import TableWriter
from gapindex.support import arrays

# `length` counts the document's positions; it is null in an index of detail "docs".
COLUMNS = pa.schema(
    [
        ("name", pa.string()),
        ("file", pa.string()),
        ("size", pa.int64()),
        ("mtime_ns", pa.int64()),
        ("length", pa.int64()),
    ]
)
SCHEMA = COLUMNS.insert(0, pa.field("id", pa.uint32()))


def numbered(rows: pa.Table, first: int) -> pa.Table:
    ids = arrays.from_numpy(np.arange(first, first + len(rows), dtype=np.uint32))
    return pa.Table.from_arrays([ids, *rows.select(COLUMNS.names).columns], schema=SCHEMA)


class DocumentWriter(TableWriter):
    def __init__(self, folder: Path) -> None:
        super().__init__(
            folder / layout.DOCUMENTS,
            SCHEMA,
            compression="zstd",
            use_dictionary=["file", "length"],
            column_encoding={"name": "DELTA_BYTE_ARRAY"}
            | dict.fromkeys(("id", "size", "mtime_ns"), "DELTA_BINARY_PACKED"),
            write_statistics=["id"],
        )
        self.count = 0

    def write(self, rows: pa.Table) -> None:
        super().write(numbered(rows, self.count))
        self.count += len(rows)


def write_documents(folder: Path, entry: SegmentEntry, tables: Iterable[pa.Table]) -> SegmentEntry:
    with DocumentWriter(folder) as writer:
        for rows in tables:
            writer.write(rows)
        return replace(entry, files=entry.files | {layout.DOCUMENTS: writer.finish()})
