"""Turns text in any encoding into valid UTF-8, and records a problem for each guess and each repair."""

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
from gapindex.corpus.problem import Problem

_STRAYS = re.compile("[\udc80-\udcff]+")


class TextDecoder:
    """Decodes one file, either whole or one block after another.

    A byte-order mark decides the encoding. Without one, `encoding` decides. If there is neither, each block that is
    UTF-8 is read as that. Other blocks are read in the code page that the file has `declared`, or else in one that is
    guessed from the first such block.
    """

    def __init__(self, name: str, head: bytes, encoding: str | None, declared: str | None = None) -> None:
        head = head[:HEAD_BYTES]
        self.problems: list[Problem] = []
        self._name = name
        self._code_page = declared
        self._repaired = False
        self._held = b""  # This is the start of a character that the end of the last block cut in two.
        self._escaped: str | None = None  # This is the ISO 2022 encoding, once an escape has shown it.
        self._shifts: dict[str, int] = {}  # This holds each decoder's state at the end of the last block.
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
        """Say whether the file has been read as UTF-8 so far."""
        return (self._settled or self._escaped or self._code_page or "utf-8") == "utf-8"

    def decode(self, block: bytes, *, final: bool = True) -> bytes:
        """Return the block as UTF-8. If it already is valid UTF-8, the same object is returned."""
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
    """Read a single stray byte as a Western letter if it is one, since it was probably pasted in.

    Other stray bytes become a character that separates words.
    """
    data = strays[0].encode(errors="surrogateescape")
    return data.decode("cp1252") if len(data) == 1 and 0xC4 <= data[0] <= 0xFD else "\ufffd"


def _exact(encoding: str, head: bytes) -> str:
    """Return the codec for the user's `encoding`. If that is "utf-16" or "utf-32", find the byte order too."""
    name = codecs.lookup(encoding).name.removesuffix("-sig")
    if name not in ("utf-16", "utf-32"):
        return name
    return f"{name}-be" if wide_encoding(head) == f"{name}-be" else f"{name}-le"
