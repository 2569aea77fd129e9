"""Reads a pipe or a device that the user named, such as /dev/stdin. It can be read only once."""

import io
import os
from collections.abc import Callable, Iterator

from gapindex.corpus.document_rows import record_documents
from gapindex.corpus.folders.file_advice import SAMPLE_BYTES, advice_on_files
from gapindex.corpus.folders.file_fields import UNKNOWN
from gapindex.corpus.folders.folder_records import reads_as_records
from gapindex.corpus.folders.whole_files import file_batch, not_skipped, read_document
from gapindex.corpus.problem import Problem
from gapindex.corpus.read_options import ReadOptions
from gapindex.corpus.records.record_file import RecordFile
from gapindex.corpus.records.record_formats import explained, read_records
from gapindex.corpus.sources import DocumentBatch, File, Source
from gapindex.support.names import to_arrow


class PipeSource(Source):
    def __init__(self, path: str, options: ReadOptions) -> None:
        self._source = RecordFile(lambda: io.BufferedReader(io.FileIO(path)), path, None, options, None)
        self._heads: list[tuple[str, bytes]] = []

    def jobs(self) -> Iterator[Callable[[], DocumentBatch]]:
        source = self._source
        with explained(source), source.open() as raw:
            if reads_as_records(source.label, source.options, True):
                yield from read_records(source, raw)
                return
            name = os.path.basename(source.label)
            problems: list[Problem] = []
            self._heads = [(name, raw.peek(SAMPLE_BYTES))]
            text = read_document(raw, name, 0, source.options, problems)
        texts = [] if text is None else [text]
        documents, files = record_documents(to_arrow([name] * len(texts)), None), [File(name, UNKNOWN, UNKNOWN)]
        batch = not_skipped(file_batch(documents, files[: len(texts)], texts, problems, source.options))
        yield lambda: batch

    def advice(self) -> str | None:
        return advice_on_files(self._heads, self._source.options)

    def place(self, row: int) -> str:
        return f"{self._source.label}, record {row}"
