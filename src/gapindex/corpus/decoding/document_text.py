"""From the content of a file that is a document to the text that its reader sees."""

import re

from gapindex.corpus.decoding import html_text
from gapindex.corpus.decoding.compression import format_suffix
from gapindex.corpus.decoding.sniffing import HEAD_BYTES, is_plain
from gapindex.corpus.decoding.text_decoder import TextDecoder
from gapindex.corpus.decoding.utf8 import is_utf8
from gapindex.corpus.read_options import ReadOptions
from gapindex.corpus.sources import Problem

_TERMINAL_CODES = re.compile(rb"\x1b\[[0-9;]*[mK]")  # colours in a log, whose last letter would join the next word


def document_text(data: bytes, name: str, options: ReadOptions, problems: list[Problem]) -> bytes | None:
    """As UTF-8, or None with the reason added to `problems`."""
    head, named_html = data[:HEAD_BYTES], format_suffix(name) in html_text.SUFFIXES
    if options.encoding is None and is_plain(head) and is_utf8(data):
        text = data
    else:
        declared = html_text.declared_code_page(head) if named_html or head.startswith(b"<") else None
        decoder = TextDecoder(name, head, options.encoding, declared)
        if decoder.binary:
            problems.append(Problem(name, "skipped", "binary"))
            return None
        text = decoder.decode(data)
        problems += decoder.problems
    if b"\x1b" in text:  # far quicker than the pattern
        text = _TERMINAL_CODES.sub(b"", text)
    is_html = named_html or (text.startswith(b"<") and html_text.opens_as_html(text))
    return html_text.visible_text(text, name, problems) if is_html else text
