"""The table of input that was skipped, guessed at or repaired. An index without such input has no such file."""

import pyarrow as pa

from gapindex.store import layout
from gapindex.store.checksums import FileChecksums
from gapindex.store.parquet_tables import TableReader, TableWriter
from gapindex.store.snapshot import Snapshot
from gapindex.store.storage import Storage

SCHEMA = pa.schema([(name, pa.string()) for name in ("name", "reason", "action", "detail")])


def write_problems(storage: Storage, rows: pa.Table) -> dict[str, FileChecksums]:
    if not len(rows):
        return {}
    name = layout.new_problems_name()
    with TableWriter(storage / name, SCHEMA, 1 << 16) as writer:
        writer.write(rows)
        return {name: writer.finish()}


def read_problems(snapshot: Snapshot) -> pa.Table:
    tables = [rows for file in snapshot.files.values() for rows in TableReader(file).groups()]
    return pa.concat_tables(tables) if tables else pa.Table.from_batches([], SCHEMA)
