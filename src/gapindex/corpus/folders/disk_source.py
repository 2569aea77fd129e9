"""A corpus on disk: a folder, one file, or a share of either."""

import os
import stat
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol

from gapindex.corpus.decoding import compression
from gapindex.corpus.document_rows import record_documents
from gapindex.corpus.field_values import refuse_record_fields
from gapindex.corpus.folders.bulk_io import file_entry
from gapindex.corpus.folders.pipe_source import PipeSource
from gapindex.corpus.folders.walking import Walk, real_folder, unreadable
from gapindex.corpus.folders.whole_files import WholeFiles, not_skipped
from gapindex.corpus.read_options import ReadOptions
from gapindex.corpus.records.chunks import Chunk
from gapindex.corpus.records.record_file import RecordFile, Span
from gapindex.corpus.records.record_formats import cut_records, is_record_file, read_records
from gapindex.corpus.sources import DocumentBatch, File, FileSource, Problem, Source
from gapindex.errors import CorpusError
from gapindex.support.names import to_arrow

FILES_BYTES = 1 << 22  # in a batch; large, since each batch takes the GIL several times
_FILE_COST = 512  # opening a file counts as this many bytes, which bounds a batch of empty ones
_INFLATION = 4  # what a compressed file is expected to grow by


class _Job(Protocol):
    """Reads a batch, and can say where each of its rows stands."""

    def __call__(self) -> DocumentBatch: ...

    def place(self, row: int) -> str: ...


def open_path(path: str, options: ReadOptions, skip: Path | None) -> Source:
    try:
        status = os.stat(path)
    except (OSError, ValueError) as error:
        raise CorpusError(f"cannot read {path!r:.200}: {getattr(error, 'strerror', error)}") from None
    if not reads_as_records(path, options, True) or (stat.S_ISDIR(status.st_mode) and not options.records):
        refuse_record_fields(options, path)
    if stat.S_ISDIR(status.st_mode):
        source = DiskSource(
            real_folder(path), os.path.join(path, ""), options, None if skip is None else real_folder(skip)
        )
        source.walk()  # a bad pattern is refused now, not halfway through a build
        return source
    if not stat.S_ISREG(status.st_mode):
        return PipeSource(path, options)
    folder, name = os.path.split(path)
    file = file_entry(name, status.st_size, status.st_mtime_ns)
    return DiskSource(
        real_folder(folder), os.path.join(folder, ""), options, listing=[file], lone_file=True, required=True
    )


def reads_as_records(name: str, options: ReadOptions, lone_file: bool) -> bool:
    if lone_file:
        return options.records or is_record_file(name)
    return options.records and is_record_file(name)


@dataclass
class DiskSource(FileSource):
    folder: str  # real, with a slash at the end
    label: str  # the folder as the user wrote it, for messages
    options: ReadOptions
    skip: str | None = None  # the index's own folder
    listing: list[File | Problem] | None = None  # None until the whole walk has been needed
    subfolder: str = ""  # the part to walk, with a slash at the end
    lone_file: bool = False  # the listing's one file is read as a corpus of its own, not as one of a folder's files
    required: bool = False  # the user named that file, so to skip it is an error
    span: Span | None = None  # the share of the listing's one file that is to be read

    def jobs(self) -> Iterator[_Job]:
        files: list[File] = []
        problems: list[Problem] = []
        weight = 0
        may_be_records = self.lone_file or self.options.records
        for entry in self._entries():
            if isinstance(entry, Problem):
                problems.append(entry)
                continue
            is_records = may_be_records and self._is_records(entry)
            if weight >= FILES_BYTES or (is_records and (files or problems)):
                yield WholeFiles(self.folder, self.label, files, problems, self.options)
                files, problems, weight = [], [], 0
            if is_records:
                yield from self._record_jobs(entry)
            else:
                files.append(entry)
                weight += _FILE_COST + entry.size * (_INFLATION if entry.name.endswith(compression.SUFFIXES) else 1)
        if files or problems:
            job = WholeFiles(self.folder, self.label, files, problems, self.options)
            yield _FinishedJob(not_skipped(job(), self.label), job.place) if self.required else job

    def place(self, row: int) -> str:
        left = row
        for job in self.jobs():
            count = len(job().documents)
            if left < count:
                return job.place(left)
            left -= count
        return f"document {row}"  # the files have changed since they were read

    def total_bytes(self) -> int:
        return self.span.nbytes if self.span else sum(file.size for file in self.scan()[0])

    def scan(self) -> tuple[list[File], list[Problem]]:
        files: list[File] = []
        problems: list[Problem] = []
        listing = []
        for entry in self._entries():  # one pass, while each entry is still in the processor's cache
            listing.append(entry)
            if isinstance(entry, File):
                files.append(entry)
            else:
                problems.append(entry)
        self.listing = listing
        return files, problems

    def only(self, files: Sequence[File]) -> FileSource:
        return replace(self, listing=list(files), span=self.span if files else None)

    def split(self, share_bytes: int) -> list[FileSource]:
        if share_bytes < 1:
            raise ValueError(f"share_bytes must be at least 1, not {share_bytes}")
        shares: list[FileSource] = []
        group: list[File | Problem] = []
        size = 0
        for entry in self._entries():
            if isinstance(entry, File):
                spans = self._spans(entry, share_bytes)
                if size and size + entry.size > share_bytes:
                    shares.append(replace(self, listing=group))
                    group, size = [], 0
                if spans:
                    for span in spans:
                        shares.append(replace(self, listing=[*group, entry], span=span))
                        group = []
                    continue
                size += max(entry.size, 1)
            group.append(entry)
        return [*shares, replace(self, listing=group)] if group or not shares else shares

    def holds_only_records(self) -> bool:
        if self.lone_file or self.options.records:
            return False
        kinds = (is_record_file(entry.name) for entry in self._entries() if isinstance(entry, File))
        return next(kinds, False) and all(kinds)

    def walk(self) -> Walk:
        return Walk(self.folder, self.options, self.skip, self.subfolder)

    def _entries(self) -> Iterable[File | Problem]:
        return self.walk() if self.listing is None else self.listing

    def _is_records(self, file: File) -> bool:
        return reads_as_records(file.name, self.options, self.lone_file)

    def _record_file(self, file: File) -> RecordFile:
        return RecordFile(self.folder + file.name, self.label + file.name, file, self.options, self.span)

    def _record_jobs(self, file: File) -> Iterator[_Job]:
        source = self._record_file(file)
        try:
            raw = open(source.path, "rb")  # noqa: SIM115
        except OSError as error:
            if self.required:
                raise CorpusError(f"cannot read {source.label}: {error.strerror}") from None
            problems = [unreadable(file.name, error)]
            yield Chunk(source.lines(), False, list, problems=problems, nbytes=file.size)
            return
        with raw:
            row = 0
            for chunk in read_records(source, raw):
                if chunk.named or self.lone_file:
                    yield chunk
                    continue
                # The next chunk's names depend on this one's length, so it is read now and not by a worker.
                batch = chunk()
                names = to_arrow([f"{file.name}:{row + offset}" for offset in range(len(batch.documents))])
                batch.documents = record_documents(names, file)
                row += len(names)
                yield _FinishedJob(batch, chunk.place)

    def _spans(self, file: File, share_bytes: int) -> list[Span]:
        """How to cut a file; empty where it stays whole."""
        if self.span or file.size <= share_bytes or not self._is_records(file):
            return []
        try:
            spans, named = cut_records(self._record_file(file), file.size, share_bytes)
        except CorpusError:
            return []  # whoever reads the file reports what is wrong with it
        return spans if named or self.lone_file else []  # "path:row" needs the count of all rows before


@dataclass
class _FinishedJob:
    """A batch that had to be read on the calling thread."""

    batch: DocumentBatch
    place: Callable[[int], str]

    def __call__(self) -> DocumentBatch:
        return self.batch
