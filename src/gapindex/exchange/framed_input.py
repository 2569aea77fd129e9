"""Reads another engine's file once from start to end, in pieces that hold whole items."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from gapindex.corpus.decoding.compression import DamagedError, Inflated
from gapindex.errors import CorpusError
from gapindex.exchange.list_checks import Flaw
from gapindex.support.arrays import Bytes, Offsets

# A framing is given bytes that start with an item, and a count. It gives 0, and then the end of each whole item in the
# bytes, up to that count.
Framing = Callable[[Bytes, int], Offsets]

READ_BYTES = 1 << 20
PIECE_ITEMS = 1 << 14


@dataclass(frozen=True)
class Piece:
    """Consecutive items of a file. Item i is data[bounds[i] : bounds[i + 1]]."""

    data: Bytes
    bounds: Offsets
    place: Callable[[int], str]  # It says where a row is in the file, for messages.

    def __len__(self) -> int:
        return len(self.bounds) - 1

    @contextmanager
    def locating_flaws(self) -> Iterator[None]:
        try:
            yield
        except Flaw as flaw:
            raise CorpusError(f"{self.place(flaw.row)}: {flaw.why}") from None


class Input:
    """A file being read. It allocates only for bytes that it has read, never for a length that the file claims."""

    def __init__(self, raw: io.BufferedReader, may_be_compressed: bool = False) -> None:
        self.name = str(raw.name)
        self._offset = 0  # where the pending bytes start in the uncompressed content
        self._pending: Bytes = np.zeros(0, np.uint8)
        with self._decompressing():
            self._stream = Inflated(raw, self.name) if may_be_compressed else raw

    @contextmanager
    def _decompressing(self) -> Iterator[None]:
        try:
            yield
        except DamagedError as error:
            raise self.error(f"it cannot be decompressed beyond byte {self._offset}: {error}") from None

    def error(self, why: str) -> CorpusError:
        return CorpusError(f"{self.name}: {why}")

    def _read_on(self) -> bool:
        """Ask for at least as much again as is pending, so that a long item is copied only a few times."""
        with self._decompressing():
            more = self._stream.read(max(READ_BYTES, len(self._pending)))
        if more:
            self._pending = np.concatenate([self._pending, np.frombuffer(more, np.uint8)])
        return bool(more)

    def _take(self, size: int) -> Bytes:
        data, self._pending = self._pending[:size], self._pending[size:]
        self._offset += size
        return data

    def at_end(self) -> bool:
        return not len(self._pending) and not self._read_on()

    def expect_end(self, after: str) -> None:
        if not self.at_end():
            raise self.error(f"it goes on at byte {self._offset}, after {after}")

    def read(self, size: int, what: str) -> Bytes:
        while len(self._pending) < size:
            if not self._read_on():
                raise self.error(f"it ends at byte {self._offset + len(self._pending)}, short of {what}")
        return self._take(size)

    def items(self, framing: Framing, label: Callable[[int], str], done: int, least: int, most: int) -> Piece:
        """Read from `least` to `most` items, after the first `done`. `label` names an item by its number, from 1."""
        offset = self._offset

        def place(row: int, bounds: Offsets) -> str:
            return f"{self.name}: {label(done + row + 1)}, at byte {offset + bounds[row]}"

        while True:
            try:
                bounds = framing(self._pending, most)
            except Flaw as flaw:
                raise CorpusError(f"{place(flaw.row, framing(self._pending, flaw.row))}: {flaw.why}") from None
            if len(bounds) > least:
                return Piece(self._take(int(bounds[-1])), bounds, lambda row: place(row, bounds))  # noqa: B023
            if not self._read_on():
                where = "within" if bounds[-1] < len(self._pending) else "before"
                raise CorpusError(f"{place(len(bounds) - 1, bounds)}: the file ends {where} it")
