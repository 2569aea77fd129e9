"""The job that turns some consecutive records, from a file, a table or an iterable, into a batch of documents."""

from collections.abc import Callable
from dataclasses import dataclass, field

from gapindex.corpus.problem import Problem
from gapindex.corpus.records.origin import Origin
from gapindex.corpus.records.record_columns import RecordColumns, columns_of
from gapindex.corpus.records.values import document_batch
from gapindex.corpus.sources import DocumentBatch

BATCH_BYTES = 1 << 21
BATCH_RECORDS = 1 << 16


@dataclass
class Chunk:
    """`read` parses the records, and `named` says whether they have ids. Without `read` there are no records."""

    origin: Origin
    named: bool = False
    read: Callable[[], RecordColumns] | None = None
    problems: list[Problem] = field(default_factory=list)
    nbytes: int = 0

    def __call__(self) -> DocumentBatch:
        columns = self._columns()
        batch = document_batch(columns, self.origin, self.named)
        batch.problems[:0], batch.nbytes = self.problems, self.nbytes
        options, findings = self.origin.options, batch.findings
        findings.extend(self.origin.notes)
        for cell, name in enumerate(options.cells):
            lacking = columns.lacking[cell] if columns.lacking else 0
            if lacking < len(batch.documents):
                findings.found.add(name)
            if lacking and cell < len(options.text_field):
                findings.lacking[self.origin.owner, name] += lacking
        return batch

    def place(self, row: int) -> str:
        return self.origin.place(self._columns().places()[row])

    def _columns(self) -> RecordColumns:
        return self.read() if self.read else columns_of((), self.origin)
