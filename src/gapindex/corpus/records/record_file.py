"""An open record file, and its content as blocks of UTF-8."""

import re
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

from gapindex.corpus.decoding.text_decoder import Decoder
from gapindex.corpus.document_rows import count_lines
from gapindex.corpus.records.chunks import BATCH_BYTES, Origin
from gapindex.corpus.sources import File, Problem, ReadOptions
from gapindex.errors import CorpusError

# Room beyond max_document_bytes for a record's escapes and its other fields.
_SLACK_BYTES = 1 << 24
_FIRST_LINE_ENDS_WITH_CR = re.compile(rb"[^\r\n]*+\r++(?!\n)")


class Span(NamedTuple):
    """A share of a record file: a range of its bytes, or of its row groups."""

    start: int
    stop: int
    nbytes: int  # of the file's size


class RecordFile:
    """What a reader of any format needs to know."""

    def __init__(self, path: str, label: str, file: File | None, options: ReadOptions, span: Span | None) -> None:
        self.path = path
        self.label = label  # the path as the user wrote it
        self.file = file  # None for a pipe
        self.name = file.name if file else label
        self.options = options
        self.span = span
        self.problems: list[Problem] = []  # not yet handed to a chunk
        self.progress: Callable[[], float] = lambda: 0.0  # the part that is read; a reader that knows sets it

    def lines(self, start: int = 0) -> Origin:
        """The origin of records whose lines are counted from byte `start`."""
        lines_before = cache(partial(_lines_before, self.path, start))
        return Origin(self.options, lambda line: f"{self.label}, line {lines_before() + line}", self.file)


def _lines_before(path: str, start: int) -> int:
    if not start:
        return 0
    with open(path, "rb") as raw:
        return sum(count_lines(raw.read(min(BATCH_BYTES, start - at))) for at in range(0, start, BATCH_BYTES))


class Text:
    """A window of UTF-8 that moves through a file."""

    def __init__(self, source: RecordFile, read: Callable[[int], bytes], head: bytes, origin: Origin) -> None:
        """`head` has been read already, and `read` gives what follows."""
        self.origin = origin
        self.window = b""
        self.line = 1  # where the window starts
        self.ended = False  # nothing follows the window
        self._read = read
        self._undecoded = head
        self.decoder = Decoder(source.name, head, source.options.encoding)
        if self.decoder.binary:
            raise CorpusError(f"{source.label}: expected records as text, but the file is binary")
        source.problems = self.decoder.problems
        self.carriage_returns: bool | None = None  # whether CR alone ends the lines

    def extend(self) -> None:
        """Read on. The step grows with the window, so that scanning a long record again and again stays linear."""
        if len(self.window) > self.origin.options.max_document_bytes + _SLACK_BYTES:
            raise self.origin.too_large(self.line)
        size = max(BATCH_BYTES, len(self.window) // 2)
        fresh = self._read(size)
        self.ended = len(fresh) < size
        end = len(fresh) if self.ended else _boundary(fresh)
        block = self.decoder.decode(b"".join((self._undecoded, memoryview(fresh)[:end])), final=self.ended)
        self._undecoded = fresh[end:]
        if self.carriage_returns is None:
            self.carriage_returns = _FIRST_LINE_ENDS_WITH_CR.match(block) is not None
        if self.carriage_returns:
            block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        self.window += block

    def take(self, size: int) -> tuple[int, bytes]:
        """Remove the window's first bytes, and return them after the number of their first line."""
        line, taken, self.window = self.line, self.window[:size], self.window[size:]
        self.line += count_lines(taken)
        return line, taken


def _boundary(block: bytes) -> int:
    """Where to stop decoding: after the last line, or else before the last character."""
    if end := block.rfind(b"\n") + 1:
        return end
    starts = (at for at in range(len(block) - 1, len(block) - 5, -1) if block[at] & 0xC0 != 0x80)
    return next(starts, len(block))
