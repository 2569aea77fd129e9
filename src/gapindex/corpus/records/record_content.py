"""The content of an open record file, in the forms that the readers of its formats ask for."""

import io
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import BinaryIO

from gapindex.corpus.decoding.compression import Inflated
from gapindex.corpus.decoding.sniffing import HEAD_BYTES
from gapindex.corpus.records.chunks import BATCH_BYTES
from gapindex.corpus.records.record_file import RecordFile
from gapindex.corpus.records.text_buffer import TextBuffer


class RecordContent:
    """A reader uses only one of `text`, `undecoded` and `seekable`, because each consumes the file."""

    def __init__(self, source: RecordFile, raw: io.BufferedReader) -> None:
        self.source = source
        self.raw = raw
        self.inflated = Inflated(raw, source.name)
        self.head = self.inflated.read(HEAD_BYTES)
        if source.file and raw.seekable():
            start, size = (source.span.start, source.span.nbytes) if source.span else (0, source.file.size)
            source.progress = lambda: (raw.tell() - start) / max(size, 1)

    @cached_property
    def text(self) -> TextBuffer:
        return TextBuffer(self.source, self.inflated.read, self.head, self.source.lines())

    def undecoded(self) -> TextBuffer:
        """Return the text without decoding it, for records that each state their own encoding."""
        return TextBuffer(self.source, self.inflated.read, self.head, self.source.lines(), decodes=False)

    @contextmanager
    def seekable(self) -> Iterator[BinaryIO]:
        """Give the content as a file that can seek. A pipe or a compressed file is copied to a temporary one."""
        if not self.inflated.compressed and self.raw.seekable():
            self.raw.seek(0)
            yield self.raw
            return
        with tempfile.TemporaryFile() as copy:
            block = self.head
            while block:
                copy.write(block)
                block = self.inflated.read(BATCH_BYTES)
            copy.seek(0)
            yield copy
