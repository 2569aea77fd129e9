"""Reads a corpus on disk. That is a folder, one file, or the share of either that one worker reads."""

import io
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice

from gapindex.corpus.decoding import compression
from gapindex.corpus.folders.file_advice import SAMPLE_BYTES, SAMPLE_FILES, advice_on_files
from gapindex.corpus.folders.folder_records import FinishedJob, PlacedJob, folder_record_jobs, reads_as_records
from gapindex.corpus.folders.walking import Walk, unreadable
from gapindex.corpus.folders.whole_files import FILES_BYTES, WholeFiles, not_skipped, without_waiting
from gapindex.corpus.problem import Problem
from gapindex.corpus.read_options import ReadOptions
from gapindex.corpus.records.chunks import Chunk
from gapindex.corpus.records.record_file import RecordFile, Span
from gapindex.corpus.records.record_formats import cut_records, read_records
from gapindex.corpus.sources import File, FileSource
from gapindex.errors import CorpusError

_FILE_COST = 512  # Each file counts as this many extra bytes, so that a batch of empty files is not endless.
_INFLATION = 4  # We expect a compressed file to grow by this factor.


@dataclass
class DiskSource(FileSource):
    folder: str  # This is the real path, with a slash at the end.
    label: str  # This is the folder as the user wrote it, for messages.
    options: ReadOptions
    skip: str | None = None  # This is the index's own folder, which is not read.
    listing: list[File | Problem] | None = None  # This is None until the whole folder has been listed.
    subfolder: str = ""  # Only this part is walked. It has a slash at the end.
    # If this is true, the one listed file is read as a corpus of its own, and not as a file of a folder.
    lone_file: bool = False
    required: bool = False  # If this is true, the user named the file, so skipping it is an error.
    span: Span | None = None  # Only this part of the one listed file is read.
    # These are the first entries of the walk, which `advice` looks at.
    _first_entries: list[File | Problem] = field(default_factory=list, init=False)

    def jobs(self) -> Iterator[PlacedJob]:
        files: list[File] = []
        problems: list[Problem] = []
        weight = 0
        may_be_records = self.lone_file or self.options.records
        first = self._first_entries = []
        for entry in self._entries():
            if len(first) < SAMPLE_FILES:
                first.append(entry)
            if isinstance(entry, Problem):
                problems.append(entry)
                continue
            is_records = may_be_records and self._is_records(entry)
            if weight >= FILES_BYTES or (is_records and (files or problems)):
                yield self._whole_files(files, problems)
                files, problems, weight = [], [], 0
            if is_records:
                yield from self._record_jobs(entry)
            else:
                files.append(entry)
                weight += _FILE_COST + entry.size * (_INFLATION if entry.name.endswith(compression.SUFFIXES) else 1)
        if files or problems:
            job = self._whole_files(files, problems)
            yield FinishedJob(not_skipped(job(), self.label), job.place) if self.required else job

    def place(self, row: int) -> str:
        left = row
        for job in self.jobs():
            count = len(job().documents)
            if left < count:
                return job.place(left)
            left -= count
        return f"document {row}"  # The files have changed since they were read.

    def total_bytes(self) -> int:
        return self.span.nbytes if self.span else sum(file.size for file in self.scan()[0])

    def scan(self) -> tuple[list[File], list[Problem]]:
        files: list[File] = []
        problems: list[Problem] = []
        listing = []
        for entry in self._entries():  # One pass is quicker, since each entry is still in the processor's cache.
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

    def advice(self) -> str | None:
        return advice_on_files(self._heads(), self.options)

    def _heads(self) -> Iterator[tuple[str, bytes]]:
        for entry in self._first_entries or islice(self._entries(), SAMPLE_FILES):
            if isinstance(entry, File) and not self._is_records(entry):
                with (
                    suppress(OSError, compression.DamagedError),
                    self._open(entry) as raw,
                ):
                    yield entry.name, compression.Inflated(raw, entry.name).read(SAMPLE_BYTES)

    def walk(self) -> Walk:
        return Walk(self.folder, self.options, self.skip, self.subfolder)

    def _entries(self) -> Iterable[File | Problem]:
        return self.walk() if self.listing is None else self.listing

    def _is_records(self, file: File) -> bool:
        return reads_as_records(file.name, self.options, self.lone_file)

    def _open(self, file: File) -> io.BufferedReader:
        return open(self.folder + file.name, "rb", opener=without_waiting)

    def _whole_files(self, files: list[File], problems: list[Problem]) -> PlacedJob:
        return WholeFiles(self.folder, self.label, files, problems, self.options)

    def _record_file(self, file: File) -> RecordFile:
        return RecordFile(partial(self._open, file), self.label + file.name, file, self.options, self.span)

    def _record_jobs(self, file: File) -> Iterator[PlacedJob]:
        source = self._record_file(file)
        try:
            raw = source.open()
        except OSError as error:
            if self.required:
                raise CorpusError(f"cannot read {source.label}: {error.strerror}") from None
            problems = [unreadable(file.name, error)]
            yield Chunk(source.lines(), problems=problems, nbytes=file.size)
            return
        with raw:
            if self.lone_file:
                yield from read_records(source, raw)
            else:
                yield from folder_record_jobs(source, raw, partial(self._whole_files, [file], []))

    def _spans(self, file: File, share_bytes: int) -> list[Span]:
        """Return the spans to cut a file into, or an empty list if it must stay whole."""
        if self.span or file.size <= share_bytes or not self._is_records(file):
            return []
        try:
            spans, named = cut_records(self._record_file(file), file.size, share_bytes)
        except CorpusError:
            return []  # The job that reads the file will report what is wrong with it.
        # Records without ids are named "path:row", and a span would not know how many rows come before it.
        return spans if named or self.lone_file else []
