"""Opening a record file in the right format."""

import io
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

import pyarrow as pa

from gapindex.corpus.decoding.compression import DamagedError, Inflated, format_suffix
from gapindex.corpus.decoding.sniffing import HEAD_BYTES
from gapindex.corpus.records.chunks import BATCH_BYTES, Chunk
from gapindex.corpus.records.csv_records import delimited_chunks
from gapindex.corpus.records.json_records import json_chunks, json_spans
from gapindex.corpus.records.parquet_records import PARQUET_MAGIC, parquet_chunks, parquet_spans
from gapindex.corpus.records.record_file import RecordFile, Span
from gapindex.corpus.records.text_window import TextWindow
from gapindex.errors import CorpusError

_JSON = (".jsonl", ".ndjson", ".json")
_DELIMITERS = {".csv": b",", ".tsv": b"\t"}
_PARQUET = ".parquet"


def is_record_file(name: str) -> bool:
    return format_suffix(name) in (*_JSON, *_DELIMITERS, _PARQUET)


def read_records(source: RecordFile, raw: io.BufferedReader) -> Iterator[Chunk]:
    """Yield a file's chunks, each with its part of the file's size and of its problems."""
    size = source.span.nbytes if source.span else source.file.size if source.file else 0
    counted = 0
    with explained(source):
        for chunk in _chunks(source, raw):
            reached = min(max(int(size * source.progress()), counted), size)
            chunk.nbytes, counted = reached - counted, reached
            chunk.problems += source.problems
            source.problems.clear()
            yield chunk
    if counted < size or source.problems:
        yield Chunk(source.lines(), False, list, problems=source.problems, nbytes=size - counted)


def cut_records(source: RecordFile, size: int, share_bytes: int) -> tuple[list[Span], bool]:
    """The spans that can be read apart, if any, and whether the records have ids."""
    with explained(source), open(source.path, "rb") as raw:
        content = Inflated(raw, source.name)
        if content.compressed:
            return [], False
        head = content.read(HEAD_BYTES)
        if _is_parquet(source, head):
            return parquet_spans(source, raw, size, share_bytes)
        text = TextWindow(source, content.read, head, source.lines())
        return json_spans(raw, text, size, share_bytes) if _is_json(source, text) else ([], False)


def _chunks(source: RecordFile, raw: io.BufferedReader) -> Iterator[Chunk]:
    content = Inflated(raw, source.name)
    head = content.read(HEAD_BYTES)
    if not _is_parquet(source, head):
        if source.file:
            start, size = (source.span.start, source.span.nbytes) if source.span else (0, source.file.size)
            source.progress = lambda: (raw.tell() - start) / max(size, 1)
        text = TextWindow(source, content.read, head, source.lines())
        if _is_json(source, text):
            yield from json_chunks(source, raw, text)
        else:
            yield from delimited_chunks(source, text, _DELIMITERS.get(format_suffix(source.name), b","))
    elif content.compressed or not raw.seekable():
        with tempfile.TemporaryFile() as copy:  # Parquet is read from its end
            while head:
                copy.write(head)
                head = content.read(BATCH_BYTES)
            yield from parquet_chunks(source, copy)
    else:
        yield from parquet_chunks(source, raw)


def _is_parquet(source: RecordFile, head: bytes) -> bool:
    return format_suffix(source.name) == _PARQUET if is_record_file(source.name) else head.startswith(PARQUET_MAGIC)


def _is_json(source: RecordFile, text: TextWindow) -> bool:
    if is_record_file(source.name):
        return format_suffix(source.name) in _JSON
    text.extend()
    return text.window.lstrip().startswith((b"{", b"["))


@contextmanager
def explained(source: RecordFile) -> Iterator[None]:
    try:
        yield
    except (DamagedError, pa.ArrowException, OSError) as error:
        cause = getattr(error, "strerror", None) or f"the file is damaged or cut short ({' '.join(str(error).split())})"
        raise CorpusError(f"cannot read {source.label}: {cause}") from None
