"""A corpus that adds up its batches' findings as they are read."""

from collections.abc import Callable, Iterator
from functools import partial

from gapindex.corpus.findings import Findings
from gapindex.corpus.sources import DocumentBatch, Source


class Observed(Source):
    def __init__(self, source: Source) -> None:
        self._source = source
        self._parts: dict[int, Findings] = {}

    def jobs(self) -> Iterator[Callable[[], DocumentBatch]]:
        return (partial(self._read, number, job) for number, job in enumerate(self._source.jobs()))

    def _read(self, number: int, job: Callable[[], DocumentBatch]) -> DocumentBatch:
        batch = job()
        self._parts[number] = batch.findings
        return batch

    def findings(self) -> Findings:
        """In the order of reading, whichever threads ran the jobs."""
        total = Findings()
        for number in sorted(self._parts):
            total.extend(self._parts[number])
        return total

    def place(self, row: int) -> str:
        return self._source.place(row)

    def total_bytes(self) -> int | None:
        return self._source.total_bytes()
