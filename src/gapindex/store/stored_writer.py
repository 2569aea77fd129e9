"""Writes the columns that the user asked to store, with a row for each document in the order of reading."""

from contextlib import ExitStack
from typing import Any, Self

import pyarrow as pa

from gapindex.store import layout
from gapindex.store.checksums import FileChecksums
from gapindex.store.compiled import CheckedFile
from gapindex.store.parquet_tables import SMALL_PAGES, TableReader, TableWriter
from gapindex.store.storage import StoredPath
from gapindex.support.column_types import common_schema, concatenated

_GROUP_BYTES = 1 << 23


class _StoredFile(TableWriter):
    """A row may be a whole book, so a row group also ends when it is large."""

    def __init__(self, folder: StoredPath, schema: pa.Schema) -> None:
        self.path = folder / layout.new_stored_name()
        super().__init__(self.path, schema)
        self._rows = self._bytes = self._unwritten_bytes = 0

    def encoding(self) -> dict[str, Any]:
        """Arrow ends a page only after a whole batch of values, so a batch must be smaller than a page."""
        batch = SMALL_PAGES["data_page_size"] * self._rows // (4 * self._bytes + 1)
        return SMALL_PAGES | {"store_schema": True, "compression_level": 3, "write_batch_size": max(batch, 1)}

    def write(self, rows: pa.Table) -> None:
        self._rows, self._bytes = self._rows + len(rows), self._bytes + rows.nbytes
        self._unwritten_bytes += rows.nbytes
        super().write(rows)
        if self._unwritten_bytes >= _GROUP_BYTES:
            self._unwritten_bytes = 0
            self.flush()


class StoredWriter:
    """JSON and Python objects have no schema, so later rows may need wider types than the file was started with.

    Such rows start another file, and at the end all the files are copied into one that has the widest types.
    """

    def __init__(self, folder: StoredPath) -> None:
        self._folder, self._open_files = folder, ExitStack()
        self._file: _StoredFile | None = None
        self._finished: list[tuple[StoredPath, FileChecksums]] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._open_files.close()

    def write(self, rows: pa.Table | None) -> None:
        if rows is None or not len(rows):
            return
        if self._file is not None and rows.schema != self._file.schema:
            rows = concatenated([rows], common_schema([self._file.schema, rows.schema]))
        if self._file is None or rows.schema != self._file.schema:
            self._finish_file()
            self._file = self._open_files.enter_context(_StoredFile(self._folder, rows.schema))
        self._file.write(rows)

    def _finish_file(self) -> None:
        if self._file is not None:
            self._finished.append((self._file.path, self._file.finish()))
            self._open_files.close()

    def finish(self) -> dict[str, FileChecksums]:
        self._finish_file()
        while len(self._finished) > 1 and self._file is not None:
            parts, self._finished = self._finished, []
            self._file = self._open_files.enter_context(_StoredFile(self._folder, self._file.schema))
            for path, checksums in parts:
                for rows in TableReader(CheckedFile(path, *checksums)).groups():
                    self.write(rows)
            self._finish_file()
        return {path.last_part: checksums for path, checksums in self._finished}
