"""Reads files that are one document each."""

import io
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from operator import attrgetter
from typing import TypeVar

import pyarrow as pa

from gapindex.corpus.decoding.compression import SUFFIXES, DamagedError, Inflated, inflate_at_once
from gapindex.corpus.decoding.document_text import document_text, rows_to_decode
from gapindex.corpus.decoding.extraction import can_extract, skipped_as_binary
from gapindex.corpus.decoding.sniffing import HEAD_BYTES, is_binary
from gapindex.corpus.decoding.text_decoder import TextDecoder
from gapindex.corpus.decoding.utf8 import holds_utf8
from gapindex.corpus.document_rows import file_documents
from gapindex.corpus.folders.compiled import read_files
from gapindex.corpus.folders.file_fields import add_file_fields
from gapindex.corpus.folders.walking import unreadable
from gapindex.corpus.problem import Problem
from gapindex.corpus.read_options import ReadOptions
from gapindex.corpus.sources import DocumentBatch, File, TextColumn
from gapindex.errors import CorpusError
from gapindex.native.compiled import check_interrupts
from gapindex.support.arrays import from_text
from gapindex.support.names import from_arrow

Read = TypeVar("Read")

FILES_BYTES = 1 << 22  # A batch holds this much. It is large because each batch has a fixed cost.
_STEP_BYTES = 1 << 22
_SMALL_BYTES = 1 << 18
_LEAST_HOLE_BYTES = 16


@dataclass
class WholeFiles:
    """This job reads some consecutive files."""

    folder: str  # The path ends with a slash.
    label: str  # This is the folder as the user wrote it, for messages.
    files: list[File]
    passed_over: list[Problem]
    options: ReadOptions

    def __call__(self) -> DocumentBatch:
        """Most files are plain UTF-8, which needs no decoding. They go from one buffer straight to the indexer."""
        limit = self.options.max_document_bytes if self.options.encoding is None else -1
        sizes = [-1 if size > limit or name.endswith(SUFFIXES) else size for name, size, _ in self.files]
        starts, buffer, left_out, not_ascii = read_files([self.folder + file.name for file in self.files], sizes)
        column, view = from_text(starts, buffer), memoryview(buffer)
        unread = {*left_out, *(row for row in not_ascii if not holds_utf8(column.slice(row, 1)))}
        bounds = starts.tolist()
        undecoded = set(rows_to_decode([file.name for file in self.files], view, bounds))
        problems = list(self.passed_over)
        if not unread and not undecoded:
            return self._batch(self.files, column, problems)

        files, texts = [], []
        for row, file in enumerate(self.files):
            text: bytes | None = view[bounds[row] : bounds[row + 1]].tobytes()
            if row in unread:
                check_interrupts()
                text = or_problem(partial(self._read, file, problems), file.name, problems)
            elif row in undecoded:
                check_interrupts()
                text = document_text(text or b"", file.name, self.options, problems)
            if text is not None:
                files.append(file)
                texts.append(text)
        problems.sort(key=attrgetter("name"))
        return self._batch(files, texts, problems)

    def _batch(self, files: list[File], texts: TextColumn, problems: list[Problem]) -> DocumentBatch:
        batch = file_batch(file_documents(files), files, texts, problems, self.options)
        batch.nbytes = sum(file.size for file in self.files)
        return batch

    def place(self, row: int) -> str:
        return self.label + from_arrow(self().documents["name"])[row]

    def _read(self, file: File, problems: list[Problem]) -> bytes | None:
        descriptor = without_waiting(self.folder + file.name, os.O_RDONLY)
        try:
            if (data := _content_at_once(descriptor, file, self.options)) is not None:
                return document_text(data, file.name, self.options, problems)
            with open(descriptor, "rb", closefd=False) as raw:
                return read_document(raw, file.name, file.size, self.options, problems)
        finally:
            os.close(descriptor)


def _content_at_once(descriptor: int, file: File, options: ReadOptions) -> bytes | None:
    """Read a small file whole, and inflate it if it is gzip. Return None if `read_document` must read it.

    That function reads in steps, so it can give up early on a large file that is binary or over the limit.
    """
    size, limit = file.size, options.max_document_bytes
    if size > _SMALL_BYTES:
        return None
    stored = os.pread(descriptor, size + 1, 0)  # The extra byte shows whether the file has grown since the walk.
    data = inflate_at_once(stored, min(limit, _STEP_BYTES)) if len(stored) == size else None
    return None if data is None or data.startswith(b"\0") else data


def without_waiting(path: str, flags: int) -> int:
    """Open a file without blocking, in case a pipe has replaced it since the walk."""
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
    documents: pa.Table, files: Sequence[File], texts: TextColumn, problems: list[Problem], options: ReadOptions
) -> DocumentBatch:
    """`documents` has the rows of `files`. For members of an archive, those rows describe the archive."""
    batch = DocumentBatch(documents, [texts], problems)
    add_file_fields(batch, files, options)
    return batch


def read_document(
    raw: io.BufferedReader, name: str, size: int, options: ReadOptions, problems: list[Problem]
) -> bytes | None:
    """Return a file's text as UTF-8. If the file must be skipped, add the reason to `problems` and return None."""
    content = Inflated(raw, name)
    head = content.read(HEAD_BYTES)
    limit = options.max_document_bytes
    if TextDecoder(name, head, options.encoding).binary and not can_extract(name, head, options):
        skip = skipped_as_binary(name, head)
        head = _head_after_hole(content, head, limit) if size <= limit else b""
        if not head or is_binary(head):
            problems.append(skip)
            return None
    data = _read_within(content, head, limit) if content.compressed or size <= limit else None
    if data is None:
        problems.append(Problem(name, "skipped", "too large", f"over {limit:,} bytes (`max_document_bytes`)"))
        return None
    return document_text(data, name, options, problems)


def _head_after_hole(content: Inflated, head: bytes, limit: int) -> bytes:
    """Return the first bytes after the NULs that a file starts with, or nothing if it does not start with many.

    A log starts with such a hole if it was emptied while a program was still writing to it.
    """
    if not head.startswith(bytes(_LEAST_HOLE_BYTES)):
        return b""
    for _ in range(limit // HEAD_BYTES):
        if head != bytes(HEAD_BYTES):
            break
        head = content.read(HEAD_BYTES)
    head = head.lstrip(b"\0")
    return head and head + content.read(HEAD_BYTES - len(head))


def not_skipped(batch: DocumentBatch, folder: str = "") -> DocumentBatch:
    """Raise an error if a file that the user named was skipped, since there would be nothing to index."""
    for name, action, reason, detail in batch.problems:
        if action == "skipped" and not len(batch.documents):
            raise CorpusError(f"cannot index {folder}{name}: {reason}" + (f" ({detail})" if detail else ""))
    return batch


def _read_within(content: Inflated, head: bytes, limit: int) -> bytes | None:
    """Return the whole content, or None if it is longer than the limit."""
    data = io.BytesIO()
    data.write(head)
    while data.tell() <= limit:
        # A read allocates all that it asks for, and most files are small, so the reads start small and grow.
        if not data.write(content.read(min(4 * data.tell(), _STEP_BYTES, limit - data.tell()) + 1)):
            return data.getvalue()
    return None
