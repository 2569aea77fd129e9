"""What all records share, from a file, a table or an iterable: the job that makes a batch of some."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice, zip_longest
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from gapindex.corpus import field_values
from gapindex.corpus.document_rows import record_documents
from gapindex.corpus.records.arrow_cells import as_names, as_strings, as_values
from gapindex.corpus.records.field_choice import ABSENT
from gapindex.corpus.records.origin import Origin, Record
from gapindex.corpus.records.python_cells import CellSpeller
from gapindex.corpus.sources import DocumentBatch, Problem, TextColumn
from gapindex.native.compiled import check_interrupts
from gapindex.support.arrays import to_text
from gapindex.support.names import to_arrow

BATCH_BYTES = 1 << 21
BATCH_RECORDS = 1 << 16


class RecordColumns(NamedTuple):
    """Records in Arrow arrays of any type."""

    ids: pa.Array | None
    cells: Sequence[pa.Array]
    lacking: Sequence[int] = ()  # for each cell, how many records do not have it


@dataclass
class Chunk:
    """The job of reading some consecutive records.

    `columns` is the fast path: it gives Arrow arrays, or None on anything unusual. `records` is the fallback, a record
    at a time, and the only one that reports errors. `named` says whether the records have ids.
    """

    origin: Origin
    named: bool
    records: Callable[[], Iterable[Record]]
    columns: Callable[[], RecordColumns | None] = lambda: None
    problems: list[Problem] = field(default_factory=list)
    nbytes: int = 0

    def __call__(self) -> DocumentBatch:
        columns = self.columns()
        batch = self._from_columns(columns) if columns else None
        batch, lacking = (batch, ()) if batch else self._from_records()
        self._note(batch, columns.lacking if columns and columns.lacking else lacking)
        batch.problems[:0], batch.nbytes = self.problems, self.nbytes
        return batch

    def place(self, row: int) -> str:
        return self.origin.place(next(islice(self.records(), row, None))[0])

    def _note(self, batch: DocumentBatch, lacking: Sequence[int]) -> None:
        options, findings = self.origin.options, batch.findings
        findings.extend(self.origin.notes)
        for cell, name in enumerate((*options.text_field, *options.fields)):
            count = lacking[cell] if lacking else 0
            if count < len(batch.documents):
                findings.found.add(name)
            if count and cell < len(options.text_field):
                findings.lacking[self.origin.file.name if self.origin.file else "the records", name] += count

    def _from_columns(self, columns: RecordColumns) -> DocumentBatch | None:
        options = self.origin.options
        if not len(columns.cells[0]):
            return None
        count = len(options.text_field)
        texts: list[pa.Array] = [as_strings(column, pa.large_string()) for column in columns.cells[:count]]
        values = list(map(as_values, columns.cells[count:]))
        if any(column is None for column in (*texts, *values)):
            return None
        if np.max(sum(np.diff(to_text(text)[0]) for text in texts)) > options.max_document_bytes:
            return None
        ids = columns.ids
        if self.named:
            names = None if ids is None else as_names(ids)
        else:
            names = pa.nulls(len(texts[0]), pa.string()) if ids is None or ids.null_count == len(ids) else None
        if names is None:
            return None
        return DocumentBatch(record_documents(names, self.origin.file), texts, field_values=values)

    def _from_records(self) -> tuple[DocumentBatch, Sequence[int]]:
        options, speller = self.origin.options, CellSpeller(self.origin, self.named)
        count = len(options.text_field)
        names: list[str] = []
        texts: list[list[bytes | list[str]]] = [[] for _ in options.text_field]
        values: list[list[list[bytes]]] = [[] for _ in options.fields]
        lacking = [0] * (count + len(values))
        for at, given, cells in self.records():
            check_interrupts()
            names.append(speller.start(at, given))
            size = 0
            # A lone text among records of several fields leaves the others empty.
            for column, cell in zip_longest(range(len(lacking)), cells):
                if column < count:
                    texts[column].append(text := speller.text(cell))
                    size += len(text) if isinstance(text, bytes) else sum(map(len, text))
                else:
                    values[column - count].append(speller.values(cell))
                lacking[column] += cell is ABSENT or column >= max(len(cells), count)
            if size > options.max_document_bytes:
                raise self.origin.too_large(at)
        named = to_arrow(names) if self.named else pa.nulls(len(names), pa.string())
        columns: Sequence[TextColumn] = texts
        batch = DocumentBatch(record_documents(named, self.origin.file), columns, speller.repairs)
        batch.field_values = list(map(field_values.from_rows, values))
        return batch, lacking
