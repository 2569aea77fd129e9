"""Text out of binary files: PDF, Word, or whatever the user's own function converts."""

import io
import threading
from collections.abc import Callable
from contextlib import closing
from importlib.util import find_spec
from typing import IO

from gapindex.corpus.decoding.compression import format_suffix
from gapindex.corpus.read_options import ReadOptions
from gapindex.corpus.sources import Problem
from gapindex.errors import GapindexError
from gapindex.native.interrupts import check_interrupts

_PDFIUM = threading.Lock()  # it is not thread-safe, even between different documents
_WORD_SUFFIXES = (".docx", ".docm", ".dotx")
_WORD_PARTS = ("document", "footnotes", "endnotes", "header", "footer", "comments")
_WORD_BREAKS = ("p", "br", "cr", "tab", "tc", "noBreakHyphen")
_WORD_UNSEEN = ("Fallback", "moveFrom")  # a second copy of a text box, and of a text that was moved
_MARKUP_BYTES = 1 << 24  # what a Word file's XML may take beyond max_document_bytes


class _TooLargeError(Exception):
    pass


def require_extractors() -> None:
    if find_spec("pypdfium2") is None:
        raise GapindexError("`extract=True` needs pypdfium2: install gapindex with its `extract` extra")


def built_in_extractor(name: str, head: bytes) -> Callable[[bytes, int], str] | None:
    suffix = format_suffix(name)
    if head.startswith(b"%PDF-") or suffix == ".pdf":
        return _pdf_text
    return _word_text if suffix in _WORD_SUFFIXES else None


def can_extract(name: str, head: bytes, options: ReadOptions) -> bool:
    return callable(options.extract) or (options.extract is True and built_in_extractor(name, head) is not None)


def extracted_text(data: bytes, name: str, options: ReadOptions, problems: list[Problem]) -> bytes | None:
    """Of a binary file, or None with the reason added to `problems`."""
    limit = options.max_document_bytes
    reason, detail = "binary", ""
    try:
        text: object = None
        if callable(options.extract):
            text = options.extract(name, data)
        elif options.extract is True and (extractor := built_in_extractor(name, data)):
            text = extractor(data, limit)
        if isinstance(text, str):
            if len(encoded := text.encode(errors="replace")) > limit:
                raise _TooLargeError
            if text.strip():
                return encoded
            reason = "no text"
        elif text is not None:
            raise TypeError(f"extract must return a str or None, not {type(text).__name__}")
    except _TooLargeError:
        reason, detail = "too large", f"over {limit:,} bytes (`max_document_bytes`)"
    except Exception as error:  # a converter may fail in any way
        reason, detail = "extraction failed", f"{type(error).__name__}: {error}"[:300]
    problems.append(Problem(name, "skipped", reason, detail))
    return None


def _pdf_text(data: bytes, limit: int) -> str:
    pages, size = [], 0
    with _PDFIUM:
        import pypdfium2

        # Each object is closed here: left to the collector, it would be closed on any thread, without the lock.
        with closing(pypdfium2.PdfDocument(data)) as document:
            for number in range(len(document)):
                check_interrupts()
                with closing(document[number]) as page, closing(page.get_textpage()) as text:
                    pages.append(text.get_text_range(count=text.count_chars()))  # with no count, version 4 warns
                if (size := size + len(pages[-1])) > limit:
                    raise _TooLargeError
    return "\n".join(pages).replace("\ufffe", "").replace("\x02", "")  # its marks for a hyphen at a line's end


def _word_text(data: bytes, limit: int) -> str:
    import zipfile

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        named = [(part.filename.removeprefix("word/").removesuffix(".xml"), part) for part in archive.infolist()]
        parts = [part for wanted in _WORD_PARTS for name, part in named if name.rstrip("0123456789") == wanted]
        if not parts:
            raise ValueError("it has no word/document.xml")
        if sum(part.file_size for part in parts) > limit + _MARKUP_BYTES:
            raise _TooLargeError
        texts = _WordText()
        for part in parts:
            with archive.open(part) as xml:
                texts.parse(xml)
    return "".join(texts.pieces)


class _WordText:
    """Word cuts a text into runs anywhere, so only paragraphs and breaks separate words."""

    def __init__(self) -> None:
        self.pieces: list[str] = []
        self._in_text = False
        self._unseen = 0

    def parse(self, xml: IO[bytes]) -> None:
        from xml.parsers import expat

        parser = expat.ParserCreate()
        parser.StartElementHandler = lambda tag, _: self._at_tag(tag, 1)
        parser.EndElementHandler = lambda tag: self._at_tag(tag, -1)
        parser.CharacterDataHandler = self._at_text
        parser.StartDoctypeDeclHandler = self._refuse_definitions
        parser.ParseFile(xml)

    def _at_tag(self, tag: str, step: int) -> None:
        element = tag.rpartition(":")[2]
        self._in_text = element == "t" and step > 0
        self._unseen += step * (element in _WORD_UNSEEN)
        if element in _WORD_BREAKS:
            self.pieces.append("\n")

    def _at_text(self, text: str) -> None:
        if self._in_text and not self._unseen:
            self.pieces.append(text)

    def _refuse_definitions(self, *_: object) -> None:
        raise ValueError("its XML has a DOCTYPE, which Word never writes")
