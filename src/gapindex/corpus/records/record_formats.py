"""The formats of record files, and opening a file in the right one."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

import pyarrow as pa

from gapindex.corpus.decoding.compression import DamagedError, format_suffix
from gapindex.corpus.records.chunks import Chunk
from gapindex.corpus.records.csv_records import delimited_chunks
from gapindex.corpus.records.ipc_records import IPC_MAGIC, ipc_chunks
from gapindex.corpus.records.json_records import json_chunks, json_spans
from gapindex.corpus.records.line_records import line_chunks
from gapindex.corpus.records.mbox_records import mbox_chunks
from gapindex.corpus.records.parquet_records import PARQUET_MAGIC, parquet_chunks, parquet_spans
from gapindex.corpus.records.record_content import RecordContent
from gapindex.corpus.records.record_file import RecordFile, Span
from gapindex.corpus.records.reference_records import reference_chunks
from gapindex.corpus.records.trec_records import trec_chunks
from gapindex.errors import CorpusError


class RecordFormat(NamedTuple):
    chunks: Callable[[RecordContent], Iterator[Chunk]]
    suffixes: tuple[str, ...] = ()  # A file with one of these suffixes is in this format by default.
    # This does the work of `cut_records`, given the size of the file and that of a share.
    spans: Callable[[RecordContent, int, int], tuple[list[Span], bool]] = lambda *_: ([], False)


FORMATS = {
    "jsonl": RecordFormat(json_chunks, (".jsonl", ".ndjson", ".json"), json_spans),
    "csv": RecordFormat(partial(delimited_chunks, usual=b","), (".csv",)),
    "tsv": RecordFormat(partial(delimited_chunks, usual=b"\t"), (".tsv",)),
    "lines": RecordFormat(line_chunks),
    "trec": RecordFormat(trec_chunks),
    "mbox": RecordFormat(mbox_chunks),
    "ris": RecordFormat(partial(reference_chunks, format="ris")),
    "medline": RecordFormat(partial(reference_chunks, format="medline")),
    "parquet": RecordFormat(parquet_chunks, (".parquet",), parquet_spans),
    "arrow": RecordFormat(ipc_chunks, (".arrow", ".arrows", ".feather")),
}
_BY_SUFFIX = {suffix: name for name, known in FORMATS.items() for suffix in known.suffixes}


def format_by_name(name: str) -> str | None:
    return _BY_SUFFIX.get(format_suffix(name))


def _format_of(content: RecordContent) -> RecordFormat:
    source = content.source
    if name := source.options.format or format_by_name(source.name):
        return FORMATS[name]
    if content.head.startswith((PARQUET_MAGIC, *IPC_MAGIC)):
        return FORMATS["parquet" if content.head.startswith(PARQUET_MAGIC) else "arrow"]
    content.text.extend()
    return FORMATS["jsonl" if content.text.data.lstrip().startswith((b"{", b"[")) else "csv"]


def read_records(source: RecordFile, raw: io.BufferedReader) -> Iterator[Chunk]:
    """Yield a file's chunks, each with its part of the file's size and of its problems."""
    size = source.span.nbytes if source.span else source.file.size if source.file else 0
    counted = 0
    with explained(source):
        content = RecordContent(source, raw)
        for chunk in _format_of(content).chunks(content):
            reached = min(max(int(size * source.progress()), counted), size)
            chunk.nbytes, counted = reached - counted, reached
            chunk.problems += source.problems
            source.problems.clear()
            yield chunk
    if counted < size or source.problems:
        yield Chunk(source.lines(), problems=source.problems, nbytes=size - counted)


def cut_records(source: RecordFile, size: int, share_bytes: int) -> tuple[list[Span], bool]:
    """Return the spans of the file that can be read separately, if any, and whether its records have ids."""
    with explained(source), source.open() as raw:
        content = RecordContent(source, raw)
        return ([], False) if content.inflated.compressed else _format_of(content).spans(content, size, share_bytes)


@contextmanager
def explained(source: RecordFile) -> Iterator[None]:
    """Turn a failure to read the file into a CorpusError that names it."""
    try:
        yield
    except (DamagedError, pa.ArrowException, OSError) as error:
        cause = getattr(error, "strerror", None) or f"the file is damaged or cut short ({' '.join(str(error).split())})"
        raise CorpusError(f"cannot read {source.label}: {cause}") from None
