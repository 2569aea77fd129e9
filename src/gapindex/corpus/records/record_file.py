"""What the reader of any format needs to know about the record file that it reads."""

import io
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from gapindex.corpus.problem import Problem
from gapindex.corpus.read_options import ReadOptions
from gapindex.corpus.records.chunks import BATCH_BYTES
from gapindex.corpus.records.origin import Origin
from gapindex.corpus.sources import File

Opener = Callable[[], io.BufferedReader]


class Span(NamedTuple):
    """A share of a record file: a range of its bytes, or of its row groups."""

    start: int
    stop: int
    nbytes: int  # This much of the file's size belongs to the share.


class RecordFile:
    def __init__(self, open: Opener, label: str, file: File | None, options: ReadOptions, span: Span | None) -> None:
        self.open = open
        self.label = label  # This is the path as the user wrote it.
        self.file = file  # It is None for a pipe.
        self.name = file.name if file else label
        self.options = options
        self.span = span
        self.problems: list[Problem] = []  # These wait to be handed to the next chunk.
        self.progress: Callable[[], float] = lambda: 0.0  # A reader sets this to give the fraction read so far.

    def lines(self, start: int = 0) -> Origin:
        """Return the origin of records whose lines are counted from byte `start`."""
        lines_before = cache(partial(_lines_before, self.open, start))
        return Origin(self.options, lambda line: f"{self.label}, line {lines_before() + line}", self.file)

    def rows(self) -> Origin:
        return Origin(self.options, lambda row: f"{self.label}, row {row}", self.file)


def _lines_before(open: Opener, start: int) -> int:
    if not start:
        return 0
    with open() as raw:
        return sum(count_lines(raw.read(min(BATCH_BYTES, start - at))) for at in range(0, start, BATCH_BYTES))


def count_lines(data: bytes) -> int:
    """Count line feeds. On all but short data, numpy is several times quicker than `bytes.count`, and frees the GIL."""
    if len(data) < 1 << 12:
        return data.count(b"\n")
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))
