"""Writes Parquet tables through Arrow in row groups of one size, and reads them through their checksums."""

import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, Self

import pyarrow as pa
import pyarrow.parquet as pq

from gapindex.errors import StoreError
from gapindex.store.checksums import FileChecksums, Output
from gapindex.store.compiled import CheckedFile
from gapindex.store.storage import StoredPath

GROUP_ROWS = 1 << 16  # Our page reader refuses a larger row group.
_SMALL_GROUPS = 2
# Our page reader reads only this form, so none of it is left to Arrow's defaults.
_STORED_FORM = {
    "version": "2.6",
    "data_page_version": "1.0",
    "compression": "zstd",
    "store_schema": False,
    "write_statistics": False,
}
# These options suit a table from which single rows are taken.
SMALL_PAGES: dict[str, Any] = {"use_dictionary": False, "write_page_index": True, "data_page_size": 6000}


class TableWriter:
    """Writes a table. The file's bytes depend only on the rows, and not on how they were split among calls."""

    def __init__(self, path: StoredPath, schema: pa.Schema, group_rows: int = GROUP_ROWS) -> None:
        self.schema, self._group_rows = schema, group_rows
        self._pending = [pa.Table.from_batches([], schema)]
        self._pending_rows = 0
        self.is_small = True  # A small table has two row groups at most. This is settled before the first is written.
        self._output = Output(path)
        self._sink = io.BytesIO()  # Arrow writes only to memory, so it has nothing to flush after the disk fails.
        self._writer: pq.ParquetWriter | None = None

    def encoding(self) -> dict[str, Any]:
        """Give further options for Arrow's writer."""
        return {}

    def as_stored(self, group: pa.Table) -> pa.Table:
        """Give a row group as it is to be stored. Each one passes through here, in order."""
        return group

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._output, suppress(pa.ArrowException):
            if self._writer is not None:
                self._writer.close()

    def write(self, rows: pa.Table) -> None:
        self._pending.append(rows)
        self._pending_rows += len(rows)
        if self._pending_rows > self._group_rows * (1 if self._writer else _SMALL_GROUPS):
            self.is_small = False
            self._write_groups(self._pending_rows // self._group_rows * self._group_rows)

    def _write_groups(self, count: int) -> pq.ParquetWriter:
        if self._writer is None:
            self._writer = pq.ParquetWriter(self._sink, self.schema, **_STORED_FORM | self.encoding())
        rows = pa.concat_tables(self._pending)
        for first in range(0, count, self._group_rows):
            self._writer.write_table(self.as_stored(rows.slice(first, self._group_rows).combine_chunks()))
            self._drain()
        self._pending, self._pending_rows = [rows.slice(count)], len(rows) - count
        return self._writer

    def _drain(self) -> None:
        self._output.write(self._sink.getvalue())
        self._sink.seek(0)
        self._sink.truncate()

    def flush(self) -> pq.ParquetWriter:
        """Write the rows that are waiting, as a row group that may be short."""
        return self._write_groups(self._pending_rows)

    def finish(self, metadata: Mapping[str, str] | None = None) -> FileChecksums:
        writer = self.flush()
        if metadata:
            writer.add_key_value_metadata(metadata)
        writer.close()
        self._drain()
        return self._output.checksums


class _CheckedReader(io.RawIOBase):
    def __init__(self, file: CheckedFile) -> None:
        self._file, self._at = file, 0

    def readable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._at = offset + (0, self._at, self._file.size)[whence]
        return self._at

    def read(self, size: int = -1) -> bytes:
        start, self._at = self._at, self._file.size if size < 0 else min(self._file.size, self._at + size)
        return self._file.read(start, self._at)


class TableReader:
    """Reads a table. It holds no lock and uses none of Arrow's threads, so it is safe across threads and forks."""

    def __init__(self, file: CheckedFile) -> None:
        self.file = file
        self._footer: pq.FileMetaData | None = None

    @contextmanager
    def _parquet(self) -> Iterator[pq.ParquetFile]:
        try:
            yield pq.ParquetFile(_CheckedReader(self.file), metadata=self._footer, pre_buffer=False)
        except (MemoryError, StoreError):
            raise
        except (pa.ArrowException, OSError) as error:
            raise self.file.damaged(error) from error

    @property
    def footer(self) -> pq.FileMetaData:
        if self._footer is None:
            with self._parquet() as parquet:
                self._footer = parquet.metadata
        return self._footer

    def _read(self, groups: Sequence[int], columns: Sequence[str] | None) -> pa.Table:
        with self._parquet() as parquet:
            return parquet.read_row_groups(groups, columns, use_threads=False)

    def group(self, number: int, columns: Sequence[str] | None = None) -> pa.Table:
        if number >= self.footer.num_row_groups:
            raise self.file.damaged(f"it has no row group {number}")
        return self._read([number], columns)

    def groups(self, columns: Sequence[str] | None = None) -> Iterator[pa.Table]:
        return map(partial(self.group, columns=columns), range(self.footer.num_row_groups))
