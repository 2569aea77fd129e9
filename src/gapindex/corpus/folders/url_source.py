"""Reads a corpus from a URL: one file, or all the objects under a prefix as if it were a folder."""

import errno
import io
import os
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from gapindex.corpus.folders.disk_source import DiskSource
from gapindex.corpus.folders.file_fields import refuse_record_fields
from gapindex.corpus.folders.folder_records import PlacedJob, reads_as_records
from gapindex.corpus.folders.patterns import Patterns
from gapindex.corpus.folders.whole_files import WholeFiles
from gapindex.corpus.problem import Problem
from gapindex.corpus.read_options import ReadOptions
from gapindex.corpus.sources import DocumentBatch, File
from gapindex.errors import CorpusError, StoreError
from gapindex.support.object_store import IgnoredRangeError, ObjectStore
from gapindex.support.urls import is_under
from gapindex.support.waiting import side_by_side

_FIRST_READ_BYTES, _MOST_READ_BYTES = 1 << 16, 1 << 23


class _ObjectReader(io.RawIOBase):
    """Each request that follows on from the last asks for twice as much."""

    def __init__(self, store: ObjectStore, file: File) -> None:
        self._store, self._file = store, file
        self._at, self._start, self._held = 0, 0, memoryview(b"")

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._at = offset + (0, self._at, self._file.size)[whence]
        return self._at

    def readinto(self, buffer: Any) -> int:
        if self._at >= self._file.size:
            return 0
        if not 0 <= self._at - self._start < len(self._held):
            ahead = 2 * len(self._held) if self._at == self._start + len(self._held) else 0
            self._fetch(min(max(len(buffer), ahead, _FIRST_READ_BYTES), _MOST_READ_BYTES))
        part = self._held[self._at - self._start :][: len(buffer)]
        buffer[: len(part)] = part
        self._at += len(part)
        return len(part)

    def _fetch(self, most: int) -> None:
        try:
            held, whole = self._store.get_range(self._file.name, self._at, min(self._at + most, self._file.size))
        except IgnoredRangeError as error:
            raise StoreError(errno.EIO, "its server ignores Range, so download it first", error.filename) from None
        # A listing may give the time more exactly than a reply does.
        if whole.size != self._file.size or abs(whole.mtime_ns - self._file.mtime_ns) >= 10**9:
            raise StoreError(errno.EIO, "it changed while it was being read", f"{self._store}/{self._file.name}")
        self._start, self._held = self._at, held


@dataclass
class _DownloadedFiles:
    """This job fetches some files that are one document each, and reads them as it would in a folder."""

    store: ObjectStore
    job: WholeFiles

    def __call__(self) -> DocumentBatch:
        with tempfile.TemporaryDirectory(prefix="gapindex-") as folder:
            side_by_side([partial(self._download, folder, file) for file in self.job.files], 16)
            return replace(self.job, folder=os.path.join(folder, ""))()

    def _download(self, folder: str, file: File) -> None:
        (path := Path(folder, file.name)).parent.mkdir(parents=True, exist_ok=True)
        try:
            with path.open("wb") as copy:
                copy.writelines(self.store.stream(file.name))
        except OSError as error:
            raise CorpusError(f"cannot read {self.job.label}{file.name}: {error.strerror}") from None

    def place(self, row: int) -> str:
        return self.job.label + str(self().documents["name"][row])


@dataclass(kw_only=True)
class UrlSource(DiskSource):
    store: ObjectStore

    def _open(self, file: File) -> io.BufferedReader:
        return io.BufferedReader(_ObjectReader(self.store, file))

    def _whole_files(self, files: list[File], problems: list[Problem]) -> PlacedJob:
        return _DownloadedFiles(self.store, WholeFiles("", self.label, files, problems, self.options))


def open_url(url: str, options: ReadOptions, index: str, storage_options: Mapping[str, Any] | None) -> UrlSource:
    """`index` is the URL of the index, whose own files are not read."""
    store = ObjectStore(url, storage_options)
    try:
        folder, name = store.parent()
        if name and str(store).count("/") > 2 and (found := folder.find(unquote(name))):
            if not reads_as_records(found.name, options, True):
                refuse_record_fields(options, str(store))
            return UrlSource(
                "", f"{folder}/", options, None, [File(*found)], lone_file=True, required=True, store=folder
            )
        if store.is_web_server:
            raise CorpusError(
                f"cannot read {store}: there is no such file, and a web server's folders cannot be listed"
            )
        if not options.records:
            refuse_record_fields(options, str(store))
        if options.gitignore:
            raise ValueError("`gitignore=True` needs a local folder; for a URL, use `include` and `exclude`")
        files = sorted(File(*each) for each in store.listing() if not is_under(f"{store}/{quote(each.name)}", index))
    except StoreError as error:
        raise CorpusError(f"cannot read {store}: {error.strerror}") from None
    if not files:
        raise CorpusError(f"cannot read {store}: there is nothing at this URL")
    return UrlSource("", f"{store}/", options, None, list(dict.fromkeys(_admitted(files, options))), store=store)


def _admitted(files: list[File], options: ReadOptions) -> Iterator[File | Problem]:
    """Judge each file and the folders above it, as a walk would. Some tools put an empty object for each folder."""
    patterns = Patterns(options.include, options.exclude) if options.include or options.exclude else None
    folders = {str(folder) for file in files for folder in Path(file.name).parents}
    for file in files:
        steps = [] if file.name in folders or not file.name else file.name.split("/")
        for depth, step in enumerate(steps, 1):
            path = "/".join(steps[:depth])
            if patterns is not None and not patterns.admit(path + "/" * (depth < len(steps))):
                break
            if step in ("", "..") or (step.startswith(".") and not options.hidden):
                yield Problem(path, "skipped", "hidden")
                break
        else:
            yield from [file] * bool(steps)
