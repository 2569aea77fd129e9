"""Reads a file of records that is in a folder or an archive.

The file may turn out to hold no records, as a dataset's metadata does. Such a side file is read as one document.
"""

import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Protocol

from gapindex.corpus.decoding.compression import format_suffix
from gapindex.corpus.document_rows import record_documents
from gapindex.corpus.folders.file_advice import is_about_the_data
from gapindex.corpus.problem import Problem
from gapindex.corpus.read_options import ReadOptions
from gapindex.corpus.records.chunks import Chunk
from gapindex.corpus.records.origin import NoRecordsError
from gapindex.corpus.records.record_file import RecordFile
from gapindex.corpus.records.record_formats import format_by_name, read_records
from gapindex.corpus.sources import DocumentBatch
from gapindex.errors import CorpusError
from gapindex.support.names import to_arrow


class PlacedJob(Protocol):
    """This job reads a batch, and can also say where in the corpus each of its rows is."""

    def __call__(self) -> DocumentBatch: ...

    def place(self, row: int) -> str: ...


@dataclass
class FinishedJob:
    """This job returns a batch that had to be read beforehand, on the calling thread."""

    batch: DocumentBatch
    place: Callable[[int], str]

    def __call__(self) -> DocumentBatch:
        return self.batch


def reads_as_records(name: str, options: ReadOptions, lone_file: bool) -> bool:
    if lone_file:
        return options.records or format_by_name(name) is not None
    if options.format:
        return not is_about_the_data(name)
    by_name = format_by_name(name)
    return options.records and by_name is not None and not (options.first_release and by_name == "arrow")


def folder_record_jobs(
    source: RecordFile, raw: io.BufferedReader, as_document: Callable[[], PlacedJob | None]
) -> Iterator[PlacedJob]:
    """Yield the jobs that read a file's records.

    If the file has none, `as_document` is called for a job that reads it as one document. It returns None if the file
    cannot be read again.
    """
    chunks = read_records(source, raw)
    try:
        first = next(chunks, None)
    except CorpusError as error:
        if format_by_name(source.name) == "arrow" and not source.options.format:
            yield _other_arrow_file(source, error, as_document)
        elif isinstance(error, NoRecordsError):
            yield _side_file(source, str(error), as_document)
        else:
            raise
        return
    row = 0
    for chunk in chain([first] if first else [], chunks):
        if chunk.named:
            yield chunk
            continue
        # The next chunk's names depend on this one's length, so it is read now and not by a worker.
        batch = chunk()
        names = to_arrow([f"{source.name}:{row + offset}" for offset in range(len(batch.documents))])
        batch.documents = record_documents(names, source.file)
        row += len(names)
        yield FinishedJob(batch, chunk.place)


def _side_file(source: RecordFile, complaint: str, as_document: Callable[[], PlacedJob | None]) -> PlacedJob:
    """Read a file without records as one document, unless its name promises records. A .json file promises nothing."""
    is_json, by_name = format_suffix(source.name) == ".json", format_by_name(source.name)
    is_promised = not is_json and by_name is not None and source.options.format in (None, by_name)
    if is_promised or (job := as_document()) is None:
        raise CorpusError(
            f"{complaint}. Move it out of the corpus, or build with `exclude={source.name!r}` or with `include`"
        )
    batch = job()
    if not is_about_the_data(source.name):  # This becomes an error if no other file has records.
        batch.findings.missed[source.options.text_field[0]] = complaint
    if not is_json and len(batch.documents):
        batch.findings.advice["side file"] = f"{complaint}; so it is one document, unless `exclude` leaves it out"
    return FinishedJob(batch, job.place)


def _other_arrow_file(source: RecordFile, error: CorpusError, as_document: Callable[[], PlacedJob | None]) -> PlacedJob:
    """An Arrow file beside records often holds something else, such as embeddings, so it must not stop a build."""
    if isinstance(error, NoRecordsError):
        job, skip = as_document(), Problem(source.name, "skipped", "binary")
    else:
        job, skip = None, Problem(source.name, "skipped", "damaged", str(error))
    job = job or Chunk(source.rows(), problems=[skip], nbytes=source.file.size if source.file else 0)
    batch = job()
    if not len(batch.documents):
        batch.findings.advice["side file"] = f"{error}; so it is skipped"
    return FinishedJob(batch, job.place)
