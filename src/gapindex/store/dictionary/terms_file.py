"""Writes terms.parquet, which has a row for each list. Its pages are small enough to decompress for one look-up."""

import json
from typing import Any

import numpy as np
import pyarrow as pa

from gapindex.postings.compiled import CODECS, Encoded
from gapindex.store.checksums import FileChecksums
from gapindex.store.dictionary.list_columns import BLOCK_ROWS_KEY, BLOCKS_KEY, LIST_FILES, ListFile
from gapindex.store.manifest import Settings
from gapindex.store.parquet_tables import TableWriter
from gapindex.store.storage import StoredPath
from gapindex.support import arrays

GROUP_ROWS = 8192  # With so few rows, Parquet's dictionaries of the integer columns stay small.


def schema(files: tuple[ListFile, ...]) -> pa.Schema:
    numbers = ["df", *(column for file in files for column in (file.m, file.nbytes))]
    fields = [("term", pa.large_string()), *((name, pa.int64()) for name in numbers)]
    return pa.schema([pa.field(name, kind, nullable=False) for name, kind in fields])


def rows(terms: pa.Array, df: arrays.Offsets, encoded: list[Encoded]) -> pa.Table:
    numbers = [df, *(column for file in encoded for column in (file.m, file.nbytes))]
    files = LIST_FILES["positions"][: len(encoded)]
    return pa.Table.from_arrays([terms, *map(arrays.from_numpy, numbers)], schema=schema(files))


class DictionaryWriter(TableWriter):
    def __init__(self, path: StoredPath, settings: Settings) -> None:
        self._files = LIST_FILES[settings.detail]
        self._block_rows, self._level = CODECS[settings.codec].term_page_rows, CODECS[settings.codec].zstd_level
        super().__init__(path, schema(self._files), GROUP_ROWS)
        self.terms = self.postings = 0
        self._offsets = [0] * len(self._files)
        self._blocks: list[tuple[str, list[int]]] = []

    def encoding(self) -> dict[str, Any]:
        return {
            "compression_level": self._level,
            "use_dictionary": self.schema.names[1:],
            "column_encoding": {"term": "DELTA_BYTE_ARRAY"},
            "max_rows_per_page": self._block_rows,
        }

    def write(self, rows: pa.Table) -> None:
        sizes = (arrays.to_numpy(rows[file.nbytes]) for file in self._files)
        starts = np.column_stack(list(map(arrays.starts_of, sizes, self._offsets)))
        for row in range(-self.terms % self._block_rows, len(rows), self._block_rows):
            self._blocks.append((rows["term"][row].as_py(), starts[row].tolist()))
        self._offsets = starts[-1].tolist()
        self.terms += len(rows)
        self.postings += int(arrays.to_numpy(rows["df"]).sum())
        super().write(rows)

    def finish_dictionary(self) -> FileChecksums:
        blocks = json.dumps(self._blocks, separators=(",", ":"))
        return self.finish({BLOCKS_KEY: blocks, BLOCK_ROWS_KEY: str(self._block_rows)})
