"""terms.parquet: a row a list. Its footer says where each row group starts, so that a lookup reads one group."""

import json
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from gapindex.postings.encoder import Encoded
from gapindex.store import layout
from gapindex.store.durable import Seal
from gapindex.store.manifest import Settings
from gapindex.store.parquet_tables import GROUP_ROWS, TableReader, TableWriter
from gapindex.support import arrays

_FOOTER_KEY = "gapindex"


class ListFile(NamedTuple):
    """A file of lists, and the columns that describe them."""

    file: str
    m: str
    nbytes: str


IDS = ListFile(layout.POSTINGS, "m", "nbytes")
FREQUENCIES = ListFile(layout.FREQUENCIES, "frequency_m", "frequency_nbytes")
POSITIONS = ListFile(layout.POSITIONS, "position_m", "position_nbytes")
LIST_FILES = {"docs": (IDS,), "freqs": (IDS, FREQUENCIES), "positions": (IDS, FREQUENCIES, POSITIONS)}


class Group(NamedTuple):
    first_term: str
    offsets: list[int]  # of its first list in each stream


def schema(streams: tuple[ListFile, ...]) -> pa.Schema:
    numbers = ["df", *(column for stream in streams for column in (stream.m, stream.nbytes))]
    fields = [("term", pa.large_string()), *((name, pa.int64()) for name in numbers)]
    return pa.schema([pa.field(name, kind, nullable=False) for name, kind in fields])


def rows(terms: pa.Array, df: arrays.Offsets, encoded: list[Encoded]) -> pa.Table:
    numbers = [df, *(column for stream in encoded for column in (stream.m, stream.nbytes))]
    streams = LIST_FILES["positions"][: len(encoded)]
    return pa.Table.from_arrays([terms, *map(arrays.from_numpy, numbers)], schema=schema(streams))


class DictionaryWriter(TableWriter):
    def __init__(self, path: Path, settings: Settings) -> None:
        self._streams = LIST_FILES[settings.detail]
        columns = schema(self._streams)
        super().__init__(
            path,
            columns,
            compression="zstd",
            compression_level=19 if settings.codec == "adaptive" else 3,
            use_dictionary=columns.names[1:],
            column_encoding={"term": "DELTA_BYTE_ARRAY"},
            write_statistics=["term"],
        )
        self.terms = self.postings = 0
        self._offsets = np.zeros(len(self._streams), np.int64)
        self._groups: list[Group] = []

    def write(self, rows: pa.Table) -> None:
        sizes = [arrays.to_numpy(rows[stream.nbytes]) for stream in self._streams]
        for row in range(-self.terms % GROUP_ROWS, len(rows), GROUP_ROWS):
            offsets = self._offsets + [size[:row].sum() for size in sizes]
            self._groups.append(Group(rows["term"][row].as_py(), offsets.tolist()))
        self._offsets += [size.sum() for size in sizes]
        self.terms += len(rows)
        self.postings += int(arrays.to_numpy(rows["df"]).sum())
        super().write(rows)

    def finish_dictionary(self) -> Seal:
        return self.finish({_FOOTER_KEY: json.dumps(self._groups, separators=(",", ":"))})


def read_groups(table: TableReader) -> list[Group]:
    try:
        return [Group(*group) for group in json.loads(table.footer.metadata[_FOOTER_KEY.encode()])]
    except (KeyError, TypeError, ValueError):
        raise table.file.damaged("its footer does not list its row groups") from None
