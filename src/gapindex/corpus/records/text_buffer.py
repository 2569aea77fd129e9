"""Reading a record file's text as UTF-8, a block at a time."""

import codecs
import io
import re
from collections.abc import Callable, Iterator

import zstandard

from gapindex.corpus.decoding.text_decoder import TextDecoder
from gapindex.corpus.problem import Problem
from gapindex.corpus.records.chunks import BATCH_BYTES
from gapindex.corpus.records.origin import NoRecordsError, Origin
from gapindex.corpus.records.record_file import RecordFile, count_lines
from gapindex.native.compiled import check_interrupts

# A record may exceed max_document_bytes by this much, for its escapes and its other fields.
_SLACK_BYTES = 1 << 26
_OVERLAP_BYTES = 1 << 12  # This is more than the mark at a record's end takes.
_PADDING = re.compile(rb"^\0+", re.MULTILINE)
_FIRST_LINE_ENDS_WITH_CR = re.compile(rb"[^\r\n]*+\r++(?!\n)")


class TextBuffer:
    """Holds, in `data`, the part of a file that has been read and decoded but not yet taken."""

    def __init__(
        self, source: RecordFile, read: Callable[[int], bytes], head: bytes, origin: Origin, *, decodes: bool = True
    ) -> None:
        """`head` has been read already, and `read` gives what follows."""
        self.origin = origin
        self.data = b""
        self.line = 1  # This is the line on which `data` starts.
        self.ended = False  # This turns True when the whole file has been read.
        self._read = read
        self._decodes = decodes
        self._undecoded = head
        self._padding_row = [Problem(source.name, "repaired", "padding", "NULs at the start of a line are left out")]
        self.decoder = TextDecoder(source.name, head, source.options.encoding)
        if self.decoder.binary:
            raise NoRecordsError(f"{source.label}: expected records as text, but the file is binary")
        if decodes:
            source.problems = self.decoder.problems
        self.carriage_returns: bool | None = None  # This says whether a CR alone ends the lines.

    def extend(self, may_end: Callable[[bytes], bool] = lambda _: True) -> None:
        """Read more. The step grows with `data`, so that scanning a long record again and again takes linear time.

        If `data` is the start of a long record, `may_end` is given `data` and then each later block, and says whether
        the record may end there. A wrong yes only costs memory, but a wrong no could refuse sound input.
        """
        self._check_size(len(self.data))
        if len(self.data) > 2 * BATCH_BYTES and not may_end(self.data):
            self._read_long_record(may_end)
        else:
            self.data += self._next_block(max(BATCH_BYTES, len(self.data) // 2))

    def _read_long_record(self, may_end: Callable[[bytes], bool]) -> None:
        """Keep the blocks compressed until the record ends, so that refusing a huge one takes little memory."""
        waiting, size, compressor = io.BytesIO(), len(self.data), zstandard.ZstdCompressor(1)
        while not may_end(block := self._next_block(BATCH_BYTES)) and not self.ended:
            check_interrupts()
            self._check_size(size := size + len(block))
            waiting.write(compressor.compress(block))
        record = io.BytesIO()
        record.write(self.data)
        waiting.seek(0)
        zstandard.ZstdDecompressor().copy_stream(waiting, record)
        record.write(block)
        self.data = record.getvalue()

    def _check_size(self, size: int) -> None:
        if size > self.origin.options.max_document_bytes + _SLACK_BYTES:
            raise self.origin.too_large(self.line)

    def _next_block(self, size: int) -> bytes:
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
        if self._decodes and 0 in block and _PADDING.search(block):  # A crash leaves NULs between a log's records.
            block = _PADDING.sub(b"", block)
            self.decoder.problems += self._padding_row
            self._padding_row = []
        return block

    def take(self, size: int) -> tuple[int, bytes]:
        """Remove the first bytes of `data`. Return the number of their first line, and the bytes."""
        line, taken, self.data = self.line, self.data[:size], self.data[size:]
        self.line += count_lines(taken)
        return line, taken

    def pieces(self, whole_records_end: Callable[[bytes], int]) -> Iterator[tuple[int, bytes]]:
        """Take all that is left, in pieces that end where a record does."""
        while True:
            if end := len(self.data) if self.ended else whole_records_end(self.data):
                yield self.take(end)
            if self.ended:
                return
            self.extend(_with_overlap(whole_records_end))


def _with_overlap(whole_records_end: Callable[[bytes], int]) -> Callable[[bytes], bool]:
    """Make a `may_end` that also finds an end mark that lies across two blocks."""
    tail = b""

    def may_end(block: bytes) -> bool:
        nonlocal tail
        block, tail = tail + block, (tail + block[-_OVERLAP_BYTES:])[-_OVERLAP_BYTES:]
        return whole_records_end(block) > 0

    return may_end


def _boundary(block: bytes) -> int:
    """Return where to stop decoding: after the last line, or else before the last character."""
    if end := block.rfind(b"\n") + 1:
        return end
    starts = (at for at in range(len(block) - 1, len(block) - 5, -1) if block[at] & 0xC0 != 0x80)
    return next(starts, len(block))
