"""The interface through which an import reads another engine's index, whatever its format."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import pyarrow as pa

from gapindex.corpus import Problem
from gapindex.postings.batches.batch import ListBatch
from gapindex.postings.options import Detail
from gapindex.support import arrays, names
from gapindex.support.arrays import Offsets


class Incoming(ABC):
    """Another engine's index. Its lists are read first, and then its documents."""

    name: str
    documents: int
    detail: Detail | None  # If the file decides it, it is None until a posting has been read.
    problems: list[Problem]

    @abstractmethod
    def lists(self) -> Iterator[ListBatch]:
        """Give the checked lists in the file's order. Terms may be unsorted, repeated or empty, and lists empty."""

    @abstractmethod
    def document_rows(self) -> Iterator[pa.Table]:
        """Give a row for every id in turn, in tables that `document_table` makes."""


def may_be_escaped(strings: pa.Array | pa.ChunkedArray) -> bool:
    return "\ufffd".encode() in arrays.to_text(strings)[1].tobytes()


def document_table(count: int, given: pa.Array | None = None, lengths: Offsets | None = None) -> pa.Table:
    """Make a table of names and lengths. A column that the file does not give is null."""
    if given is not None and may_be_escaped(given):
        given = names.to_arrow(given.to_pylist())
    columns = [
        pa.nulls(count, pa.string()) if given is None else given.cast(pa.string()),
        pa.nulls(count, pa.int64()) if lengths is None else arrays.from_numpy(lengths),
    ]
    return pa.Table.from_arrays(columns, ["name", "length"])
