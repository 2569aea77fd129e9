"""Turning text in any encoding into valid UTF-8, with a problem row for each guess and repair."""

import codecs
import re

from gapindex.corpus.decoding.codepages import guess_code_page
from gapindex.corpus.decoding.sniffing import (
    ESCAPES,
    HEAD_BYTES,
    WIDE,
    is_binary,
    is_pdf,
    marked_encoding,
    mostly_utf8,
    wide_encoding,
)
from gapindex.corpus.decoding.utf8 import is_utf8
from gapindex.corpus.sources import Problem

_STRAYS = re.compile("[\udc80-\udcff]+")


class TextDecoder:
    """Decodes one file, whole or block after block.

    A byte-order mark settles the encoding, or else `encoding` does. Failing both, a block that is UTF-8 is taken as
    that, and any other is in the code page that the file has `declared`, or in one guessed from the first such block.
    """

    def __init__(self, name: str, head: bytes, encoding: str | None, declared: str | None = None) -> None:
        head = head[:HEAD_BYTES]
        self.problems: list[Problem] = []
        self._name = name
        self._code_page = declared
        self._repaired = False
        self._held = b""  # the start of a character that the last block cut
        self._escaped: str | None = None  # the ISO 2022 encoding that an escape has shown
        self._shifts: dict[str, int] = {}  # where the last block left an encoding that has escapes
        marked, self._mark_bytes = marked_encoding(head)
        self._settled = marked or (encoding and _exact(encoding, head)) or self._guess_from_head(head)
        if self._settled in WIDE:
            text = head.decode(self._settled, "ignore")
            self.binary = "\0" in text and is_binary(text.encode())
        else:
            self.binary = is_binary(head) or is_pdf(name, head)

    @property
    def is_wide(self) -> bool:
        return self._settled in WIDE

    @property
    def reads_utf8(self) -> bool:
        """Whether the file has been read as UTF-8 so far."""
        return (self._settled or self._escaped or self._code_page or "utf-8") == "utf-8"

    def decode(self, block: bytes, *, final: bool = True) -> bytes:
        """Valid UTF-8 comes back as the same object."""
        block = self._held + block[self._mark_bytes :]
        self._held, self._mark_bytes = b"", 0
        encoding = self._settled or self._escaped_encoding(block)
        if encoding in (None, "utf-8") and is_utf8(block):
            return block
        encoding = encoding or ("utf-8" if mostly_utf8(block) else self._guess_code_page(block))
        decoder = self._decoder(encoding, "strict")
        try:
            text = decoder.decode(block, final)
        except UnicodeError:
            decoder = self._decoder(encoding, "surrogateescape" if encoding == "utf-8" else "replace")
            text = _STRAYS.sub(_mend, decoder.decode(block, final))
            if not self._repaired:
                self.problems.append(Problem(self._name, "repaired", "invalid bytes", f"not valid {encoding}"))
            self._repaired = True
        self._held, self._shifts[encoding] = decoder.getstate()
        return text.encode(errors="replace")

    def _decoder(self, encoding: str, errors: str) -> codecs.IncrementalDecoder:
        decoder = codecs.getincrementaldecoder(encoding)(errors)
        if encoding in self._shifts:
            decoder.setstate((b"", self._shifts[encoding]))
        return decoder

    def _guess_from_head(self, head: bytes) -> str | None:
        return self._escaped_encoding(head) or self._guessed(wide_encoding(head))

    def _escaped_encoding(self, block: bytes) -> str | None:
        """ISO 2022 is plain ASCII up to its first escape, which may come anywhere in a file."""
        if self._escaped is None and b"\x1b" in block and block.isascii() and 0 not in block:
            self._escaped = self._guessed(next((name for escape, name in ESCAPES.items() if escape in block), None))
        return self._escaped if self._escaped and block.isascii() else None

    def _guessed(self, encoding: str | None) -> str | None:
        if encoding:
            self.problems.append(Problem(self._name, "guessed", "encoding", encoding))
        return encoding

    def _guess_code_page(self, block: bytes) -> str:
        if self._code_page is None:
            self._code_page = guess_code_page(block)
            self._guessed(self._code_page)
        return self._code_page


def _mend(strays: re.Match[str]) -> str:
    """One stray that is a Western letter was most likely pasted in as that letter. Anything else separates words."""
    data = strays[0].encode(errors="surrogateescape")
    return data.decode("cp1252") if len(data) == 1 and 0xC4 <= data[0] <= 0xFD else "\ufffd"


def _exact(encoding: str, head: bytes) -> str:
    """The codec to use for a file without a mark, where the user's name for it leaves the byte order open."""
    name = codecs.lookup(encoding).name.removesuffix("-sig")
    if name not in ("utf-16", "utf-32"):
        return name
    return f"{name}-be" if wide_encoding(head) == f"{name}-be" else f"{name}-le"
