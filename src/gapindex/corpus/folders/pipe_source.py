"""A pipe or a device that the user named, such as /dev/stdin. It can be read only once."""

import os
from collections.abc import Callable, Iterator

from gapindex.corpus.document_rows import record_documents
from gapindex.corpus.folders.whole_files import file_batch, not_skipped, read_document
from gapindex.corpus.read_options import ReadOptions
from gapindex.corpus.records.record_file import RecordFile
from gapindex.corpus.records.record_formats import explained, is_record_file, read_records
from gapindex.corpus.sources import DocumentBatch, Problem, Source
from gapindex.support.names import to_arrow


class PipeSource(Source):
    def __init__(self, path: str, options: ReadOptions) -> None:
        self._source = RecordFile(path, path, None, options, None)

    def jobs(self) -> Iterator[Callable[[], DocumentBatch]]:
        source = self._source
        with explained(source), open(source.path, "rb") as raw:
            if source.options.records or is_record_file(source.path):
                yield from read_records(source, raw)
                return
            name = os.path.basename(source.path)
            problems: list[Problem] = []
            text = read_document(raw, name, 0, source.options, problems)
        batch = not_skipped(
            file_batch(record_documents(to_arrow([name]), None), [text or b""], problems, 0, source.options)
        )
        yield lambda: batch

    def place(self, row: int) -> str:
        return f"{self._source.label}, record {row}"
