"""Turns the content of a file into the text that a person would see on opening it."""

import re
from codecs import BOM_UTF8
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import repeat
from typing import NamedTuple

from gapindex.corpus.decoding import html_text, json_text, mail_files, xml_text
from gapindex.corpus.decoding.compression import format_suffix
from gapindex.corpus.decoding.extraction import extracted_text
from gapindex.corpus.decoding.mail_text import mail_text
from gapindex.corpus.decoding.office_text import RTF_OPENING
from gapindex.corpus.decoding.sniffing import HEAD_BYTES, PDF_OPENING, is_pdf
from gapindex.corpus.decoding.text_decoder import TextDecoder
from gapindex.corpus.decoding.utf8 import is_utf8
from gapindex.corpus.problem import Problem
from gapindex.corpus.read_options import ReadOptions

_ESCAPE = 0x1B  # It starts a terminal's colour code, or a shift of ISO 2022.
# Logs have these colour codes. If one stayed, its last letter would join the next word.
_TERMINAL_CODES = re.compile(rb"\x1b\[[0-9;]*[mK]")


class _Markup(NamedTuple):
    suffixes: tuple[str, ...]
    opening: re.Pattern[bytes] | None  # This recognises the format by a file's start, whatever the file is called.
    text: Callable[[bytes, str, list[Problem]], bytes]

    def fits(self, suffix: str, text: bytes) -> bool:
        return suffix in self.suffixes or bool(self.opening and self.opening.match(text))


# A file is read in the first of these formats that its suffix or its start fits.
_MARKUPS = (
    _Markup(html_text.SUFFIXES, html_text.OPENING, html_text.visible_text),
    _Markup(xml_text.SUFFIXES, xml_text.OPENING, lambda text, *_: xml_text.xml_text(text)),
    _Markup((".ipynb",), None, json_text.notebook_text),
    _Markup(json_text.SUFFIXES, json_text.OPENING, lambda text, *_: json_text.with_escapes_decoded(text)),
)
# Most files are plain text. These two rule out all the formats at once, which is much quicker than trying each.
_ANY_SUFFIX = (".pdf", *mail_files.SUFFIXES, *(suffix for markup in _MARKUPS for suffix in markup.suffixes))
_OPENINGS = (PDF_OPENING, RTF_OPENING, mail_files.OPENING, *(markup.opening for markup in _MARKUPS if markup.opening))
_ANY_OPENING = re.compile(b"|".join([BOM_UTF8, *(opening.pattern for opening in _OPENINGS)]))


def rows_to_decode(names: Sequence[str], utf8: memoryview, starts: Sequence[int]) -> list[int]:
    """Find the files that may not be their own text, among uncompressed UTF-8 files that are laid end to end."""
    openings = map(_ANY_OPENING.match, repeat(utf8), starts, starts[1:])
    suffixes = map(str.endswith, map(str.lower, names), repeat(_ANY_SUFFIX))
    return [row for row, signs in enumerate(zip(openings, suffixes, strict=True)) if signs != (None, False)]


def document_text(data: bytes, name: str, options: ReadOptions, problems: list[Problem]) -> bytes | None:
    """Return a file's text as UTF-8. If the file must be skipped, add the reason to `problems` and return None."""
    suffix = format_suffix(name)
    is_usual = options.encoding is None and _is_usual_utf8(data)
    if is_usual and suffix not in _ANY_SUFFIX and not _ANY_OPENING.match(data):
        return data
    if RTF_OPENING.match(data):
        return extracted_text(data, name, options, problems, document_text)
    head, decoder = data[:HEAD_BYTES], None
    if not is_usual or is_pdf(name, head):
        is_marked = suffix in html_text.SUFFIXES or head.lstrip().startswith(b"<")
        decoder = TextDecoder(name, head, options.encoding, html_text.declared_code_page(head) if is_marked else None)
        if decoder.binary:
            return extracted_text(data, name, options, problems, document_text)
    # Each part of a mail has an encoding of its own, unless an editor has saved the whole file as UTF-16.
    is_mail = suffix in mail_files.SUFFIXES or mail_files.is_mime(data)
    if is_mail and not (decoder and decoder.is_wide):
        return mail_text(data.removeprefix(BOM_UTF8), name, options, problems, document_text)
    text = data
    if decoder:
        text = decoder.decode(data)
        problems += decoder.problems
    if is_mail and mail_files.is_mime(text):
        return mail_text(text, name, replace(options, encoding=None), problems, document_text)
    text = _without_colours(text)
    markup = next((markup for markup in _MARKUPS if markup.fits(suffix, text)), None)
    return _without_colours(markup.text(text, name, problems)) if markup else text


def _is_usual_utf8(data: bytes) -> bool:
    """Say whether a file is UTF-8 that needs no decoding. UTF-16, binary data and ISO 2022 can all be valid UTF-8."""
    return data.find(0, 0, HEAD_BYTES) < 0 and _ESCAPE not in data and not data.startswith(BOM_UTF8) and is_utf8(data)


def _without_colours(text: bytes) -> bytes:
    # Looking for the escape byte first is much quicker than running the pattern.
    return _TERMINAL_CODES.sub(b"", text) if _ESCAPE in text else text
