"""A record file's text as UTF-8, a block at a time."""

import codecs
import re
from collections.abc import Callable, Iterator

from gapindex.corpus.decoding.text_decoder import TextDecoder
from gapindex.corpus.records.chunks import BATCH_BYTES
from gapindex.corpus.records.origin import NoRecordsError, Origin
from gapindex.corpus.records.record_file import RecordFile, count_lines

# Room beyond max_document_bytes for a record's escapes and its other fields.
_SLACK_BYTES = 1 << 24
_FIRST_LINE_ENDS_WITH_CR = re.compile(rb"[^\r\n]*+\r++(?!\n)")


class TextWindow:
    """A window of UTF-8 that moves through a file."""

    def __init__(
        self, source: RecordFile, read: Callable[[int], bytes], head: bytes, origin: Origin, *, decodes: bool = True
    ) -> None:
        """`head` has been read already, and `read` gives what follows."""
        self.origin = origin
        self.window = b""
        self.line = 1  # where the window starts
        self.ended = False  # nothing follows the window
        self._read = read
        self._decodes = decodes
        self._undecoded = head
        self.decoder = TextDecoder(source.name, head, source.options.encoding)
        if self.decoder.binary:
            raise NoRecordsError(f"{source.label}: expected records as text, but the file is binary")
        if decodes:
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
        block = b"".join((self._undecoded, memoryview(fresh)[:end]))
        block = self.decoder.decode(block, final=self.ended) if self._decodes else block.removeprefix(codecs.BOM_UTF8)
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

    def pieces(self, whole_records_end: Callable[[bytes], int]) -> Iterator[tuple[int, bytes]]:
        """Take all that is left, in pieces that end where a record does."""
        while True:
            if end := len(self.window) if self.ended else whole_records_end(self.window):
                yield self.take(end)
            if self.ended:
                return
            self.extend()


def _boundary(block: bytes) -> int:
    """Where to stop decoding: after the last line, or else before the last character."""
    if end := block.rfind(b"\n") + 1:
        return end
    starts = (at for at in range(len(block) - 1, len(block) - 5, -1) if block[at] & 0xC0 != 0x80)
    return next(starts, len(block))
