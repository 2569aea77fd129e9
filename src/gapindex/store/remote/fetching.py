"""Fetches the pieces of an index's files when they are first read, with as few round trips as it can."""

import mmap
import os
import tempfile
import threading
from collections.abc import Iterable, Iterator
from functools import partial
from weakref import WeakValueDictionary, finalize

from gapindex.errors import CorruptIndexError, warn
from gapindex.store.compiled import PIECE_BYTES, MappedFile
from gapindex.store.storage import StoredBytes
from gapindex.support.object_store import IgnoredRangeError, MissingObjectError, ObjectStore
from gapindex.support.waiting import side_by_side

_SMALL_FILE_BYTES = 1 << 22
_REQUEST_PIECES = 32  # A longer range is split, since requests side by side are quicker than one.
_MOST_AHEAD = 8 * _REQUEST_PIECES

_filling = threading.Lock()
os.register_at_fork(after_in_child=_filling._at_fork_reinit)  # type: ignore[attr-defined]


class RemoteFile(StoredBytes):
    """A large file's pieces go to a sparse temporary file, so that the system need not keep them all in memory."""

    is_remote = True

    def __init__(self, fetcher: "Fetcher", name: str, size: int) -> None:
        self.name, self.size, self._fetcher = name, size, fetcher
        self.is_loaded = bytearray(-(-size // PIECE_BYTES))
        self.fetched_to = self._ahead = -1
        self._map: mmap.mmap | MappedFile
        if size <= _SMALL_FILE_BYTES:
            self._map = mmap.mmap(-1, max(size, 1))
            return
        self._descriptor, path = tempfile.mkstemp(prefix="gapindex-")
        finalize(self, os.close, self._descriptor).atexit = False
        try:
            os.ftruncate(self._descriptor, size)
            self._map = MappedFile(path, sees_writes=True)
        finally:
            os.unlink(path)

    @property
    def buffer(self) -> mmap.mmap | MappedFile:
        return self._map

    def missing(self, start: int, end: int) -> list[int]:
        pieces = range(max(start, 0) // PIECE_BYTES, min(-(-end // PIECE_BYTES), len(self.is_loaded)))
        return (
            [piece for piece in pieces if not self.is_loaded[piece]]
            if 0 in self.is_loaded[pieces.start : pieces.stop]
            else []
        )

    def expect(self, start: int, end: int) -> None:
        self._fetcher.expect(self, self.missing(start, end))

    def load(self, start: int, end: int) -> None:
        """If the file is being read from start to end, each fetch also brings more of what follows."""
        while missing := self.missing(start, end):  # Another thread may have made the Fetcher forget what it expected.
            self._ahead = min(4 * self._ahead + 1, _MOST_AHEAD) if missing[0] == self.fetched_to else 0
            self.expect(start, end + (self._ahead > 1) * self._ahead * PIECE_BYTES)
            self._fetcher.fetch_expected()

    def release(self) -> None:
        if isinstance(self._map, MappedFile):
            self._map.release()

    def piece(self, number: int) -> memoryview:
        return memoryview(self._map)[number * PIECE_BYTES : (number + 1) * PIECE_BYTES]  # type: ignore[arg-type]

    def fill(self, first: int, data: memoryview) -> None:
        """A piece is written only once, since another thread may have checked it already and be reading it."""
        with _filling:
            for number, at in enumerate(range(0, len(data), PIECE_BYTES), first):
                if not self.is_loaded[number]:
                    self._write(number * PIECE_BYTES, data[at : at + PIECE_BYTES])
                    self.is_loaded[number] = True
                    self._fetcher.nbytes += PIECE_BYTES

    def _write(self, at: int, data: memoryview) -> None:
        if isinstance(self._map, mmap.mmap):
            self._map[at : at + len(data)] = data
            return
        while data:  # Unlike a write to the map, this raises an error if the disk is full.
            written = os.pwrite(self._descriptor, data, at)
            at, data = at + written, data[written:]


class _Expected(threading.local):
    def __init__(self) -> None:
        self.pieces: dict[RemoteFile, set[int]] = {}


class Fetcher:
    """Fetches and keeps the pieces of one snapshot's files.

    Native code points into them, so none can be evicted. Instead, a full Fetcher is replaced by a new one, which copies
    each piece that is asked for again. The other pieces are freed when that one is replaced in its turn.
    """

    def __init__(self, store: ObjectStore) -> None:
        self.nbytes = 0
        self._store, self._expected, self._ignores_ranges = store, _Expected(), False
        self._files = WeakValueDictionary[str, RemoteFile]()
        self._inherited: dict[str, RemoteFile] = {}

    def succeed(self, predecessor: "Fetcher") -> None:
        self._inherited, self._ignores_ranges = dict(predecessor._files), predecessor._ignores_ranges
        predecessor.forget()

    def forget(self) -> None:
        self._inherited, self._expected = {}, _Expected()

    def open(self, name: str, size: int) -> RemoteFile:
        return self._files.get(name) or self._files.setdefault(name, RemoteFile(self, name, size))

    def expect(self, file: RemoteFile, pieces: list[int]) -> None:
        if pieces and (old := self._inherited.get(file.name)):
            for number in filter(old.is_loaded.__getitem__, pieces):
                file.fill(number, old.piece(number))
            pieces = [number for number in pieces if not file.is_loaded[number]]
        if pieces:
            self._expected.pieces.setdefault(file, set()).update(pieces)

    def fetch_expected(self) -> None:
        expected, self._expected.pieces = self._expected.pieces, {}
        if not self._ignores_ranges:
            try:
                runs = [(file, *run) for file, pieces in expected.items() for run in _runs(file, pieces)]
                side_by_side([partial(self._fetch_range, *run) for run in runs])
            except IgnoredRangeError:
                self._ignores_ranges = True
                warn(f"the server of {self._store} ignores Range, so each file that is needed is fetched whole")
            for file, _, end in runs:
                file.fetched_to = end
        if self._ignores_ranges:
            side_by_side([partial(self._fetch_whole, file) for file in expected if not all(file.is_loaded)])

    def _fetch_range(self, file: RemoteFile, first: int, end: int) -> None:
        start, stop = first * PIECE_BYTES, min(end * PIECE_BYTES, file.size)
        try:
            data, whole = self._store.get_range(file.name, start, stop)
        except MissingObjectError:
            raise self._missing(file) from None
        self._check_size(file, whole.size if len(data) == stop - start else start + len(data))
        file.fill(first, data)

    def _fetch_whole(self, file: RemoteFile) -> None:
        held, done = b"", 0
        try:
            for part in self._store.stream(file.name):
                held += part
                ready = len(held) if done + len(held) == file.size else len(held) // PIECE_BYTES * PIECE_BYTES
                if done + len(held) <= file.size:
                    file.fill(done // PIECE_BYTES, memoryview(held)[:ready])
                held, done = held[ready:], done + ready
        except MissingObjectError:
            raise self._missing(file) from None
        self._check_size(file, done + len(held))

    def _missing(self, file: RemoteFile) -> CorruptIndexError:
        remedy = "if the index has been changed since it was opened, open it again"
        return CorruptIndexError(f"{self._store}/{file.name} is missing; {remedy}")

    def _check_size(self, file: RemoteFile, size: int) -> None:
        if size != file.size:
            raise CorruptIndexError(
                f"{self._store}/{file.name} is damaged: it has {size} bytes where {file.size} were written"
            )


def _runs(file: RemoteFile, pieces: Iterable[int]) -> Iterator[tuple[int, int]]:
    """Give the ranges of pieces to ask for."""
    first = end = 0
    for number in sorted(number for number in pieces if not file.is_loaded[number]):
        if number != end or end - first == _REQUEST_PIECES:
            yield from [(first, end)] * (end > first)
            first = number
        end = number + 1
    yield from [(first, end)] * (end > first)
