"""Files that are a document each."""

import io
import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from operator import attrgetter
from typing import TypeVar

import pyarrow as pa

from gapindex.corpus import field_values
from gapindex.corpus.decoding import compression
from gapindex.corpus.decoding.compression import DamagedError, Inflated, inflate_at_once
from gapindex.corpus.decoding.document_text import MARKED_SUFFIXES, document_text
from gapindex.corpus.decoding.extraction import built_in_extractor, can_extract
from gapindex.corpus.decoding.sniffing import HEAD_BYTES, is_binary
from gapindex.corpus.decoding.text_decoder import TextDecoder
from gapindex.corpus.decoding.utf8 import rows_not_utf8
from gapindex.corpus.document_rows import file_documents
from gapindex.corpus.findings import Findings
from gapindex.corpus.folders.bulk_io import read_plain
from gapindex.corpus.folders.walking import unreadable
from gapindex.corpus.read_options import ReadOptions
from gapindex.corpus.sources import DocumentBatch, File, Problem, TextColumn
from gapindex.errors import CorpusError
from gapindex.native.compiled import check_interrupts
from gapindex.support.arrays import from_text
from gapindex.support.names import from_arrow

Read = TypeVar("Read")

FILES_BYTES = 1 << 22  # in a batch; large, since each batch takes the GIL several times
_STEP_BYTES = 1 << 22
_SMALL_BYTES = 1 << 18
_LEAST_HOLE_BYTES = 16
_NEVER_PLAIN = (*compression.SUFFIXES, *MARKED_SUFFIXES)


@dataclass
class WholeFiles:
    """The job of reading some consecutive files."""

    folder: str  # ends with a slash
    label: str  # the folder as the user wrote it, for messages
    files: list[File]
    passed_over: list[Problem]
    options: ReadOptions

    def __call__(self) -> DocumentBatch:
        """Most files are plain UTF-8, which `read_document` would return as it is: those are read in bulk."""
        limit = self.options.max_document_bytes if self.options.encoding is None else -1
        starts, data, unusual, unchecked = read_plain(self.folder, self.files, limit, _NEVER_PLAIN)
        plain, problems = from_text(starts, data), list(self.passed_over)
        unusual += rows_not_utf8(plain, unchecked)
        nbytes = sum(map(attrgetter("size"), self.files))
        if not unusual:
            return file_batch(file_documents(self.files), plain, problems, nbytes, self.options)

        texts: list[bytes | None] = [data[start:end].to_pybytes() for start, end in pairwise(starts.tolist())]
        for row in sorted(unusual):
            check_interrupts()
            texts[row] = or_problem(partial(self._read, self.files[row], problems), self.files[row].name, problems)
        kept = [file for file, text in zip(self.files, texts, strict=True) if text is not None]
        problems.sort(key=attrgetter("name"))
        read = [text for text in texts if text is not None]
        return file_batch(file_documents(kept), read, problems, nbytes, self.options)

    def place(self, row: int) -> str:
        return self.label + from_arrow(self().documents["name"])[row]

    def _read(self, file: File, problems: list[Problem]) -> bytes | None:
        descriptor = without_waiting(self.folder + file.name, os.O_RDONLY)
        try:
            return self._read_open(descriptor, file, problems)
        finally:
            os.close(descriptor)

    def _read_open(self, descriptor: int, file: File, problems: list[Problem]) -> bytes | None:
        if file.size <= _SMALL_BYTES and len(stored := os.pread(descriptor, file.size + 1, 0)) == file.size:
            data = inflate_at_once(stored, min(self.options.max_document_bytes, _STEP_BYTES))
            if data is not None and not data.startswith(b"\0"):
                return document_text(data, file.name, self.options, problems)
        with open(descriptor, "rb", closefd=False) as raw:
            return read_document(raw, file.name, file.size, self.options, problems)


def without_waiting(path: str, flags: int) -> int:
    """Open a file whose place a pipe may have taken since the walk."""
    return os.open(path, flags | os.O_NONBLOCK)


def or_problem(read: Callable[[], Read], name: str, problems: list[Problem]) -> Read | None:
    try:
        return read()
    except DamagedError as error:
        problems.append(Problem(name, "skipped", "damaged", str(error)))
    except OSError as error:
        problems.append(unreadable(name, error))
    return None


def file_batch(
    documents: pa.Table, texts: TextColumn, problems: list[Problem], nbytes: int, options: ReadOptions
) -> DocumentBatch:
    findings = Findings({field_values.PATH_FIELD} if len(documents) else set())
    return DocumentBatch(
        documents, [texts], problems, nbytes, field_values.of_files(documents["name"], options), findings
    )


def read_document(
    raw: io.BufferedReader, name: str, size: int, options: ReadOptions, problems: list[Problem]
) -> bytes | None:
    """Return a file's text as UTF-8, or None with the reason added to `problems`."""
    content = Inflated(raw, name)
    head = content.read(HEAD_BYTES)
    limit = options.max_document_bytes
    if TextDecoder(name, head, options.encoding).binary and not can_extract(name, head, options):
        head = _head_after_hole(content, head, limit) if size <= limit else b""
        if not head or is_binary(head):
            problems.append(Problem(name, "skipped", "binary"))
            return None
    data = _read_within(content, head, limit) if content.compressed or size <= limit else None
    if data is None:
        problems.append(Problem(name, "skipped", "too large", f"over {limit:,} bytes (`max_document_bytes`)"))
        return None
    return document_text(data, name, options, problems)


def _head_after_hole(content: Inflated, head: bytes, limit: int) -> bytes:
    """A log that was emptied under its writer starts with a hole of NULs. The result is empty for any other file."""
    if not head.startswith(bytes(_LEAST_HOLE_BYTES)):
        return b""
    for _ in range(limit // HEAD_BYTES):
        if head != bytes(HEAD_BYTES):
            break
        head = content.read(HEAD_BYTES)
    head = head.lstrip(b"\0")
    return head and head + content.read(HEAD_BYTES - len(head))


def not_skipped(batch: DocumentBatch, folder: str = "") -> DocumentBatch:
    """For a file that the user named: to skip it would leave nothing."""
    for name, action, reason, detail in batch.problems:
        if action == "skipped" and not len(batch.documents):
            if reason == "binary" and built_in_extractor(name, b""):
                detail = "an index built with `extract=True` reads its text"
            raise CorpusError(f"cannot index {folder}{name}: {reason}" + (f" ({detail})" if detail else ""))
    return batch


def _read_within(content: Inflated, head: bytes, limit: int) -> bytes | None:
    """Read to the end, unless that lies past the limit."""
    data = io.BytesIO()
    data.write(head)
    while data.tell() <= limit:
        # A read allocates all that it asks for, and most files are small, so the reads start small and grow.
        if not data.write(content.read(min(4 * data.tell(), _STEP_BYTES, limit - data.tell()) + 1)):
            return data.getvalue()
    return None
