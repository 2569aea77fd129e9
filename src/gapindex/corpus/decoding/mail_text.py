"""Mail as its reader sees it: the usual headers, and the text of the parts."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING

from gapindex.corpus.decoding.html_text import code_page_named, declared_code_page, visible_text
from gapindex.corpus.decoding.text_decoder import TextDecoder
from gapindex.corpus.sources import Problem

if TYPE_CHECKING:
    from email.message import Message

SUFFIXES = (".eml", ".mht", ".mhtml")

# Not every writer escapes a "From " in a body, so the line must have a time, and a header must follow.
_SEPARATOR = rb"From (?=[^\n]{0,200}[0-9]:[0-9])[^\n]*+\n(?=[!-9;-~]++:)"
MBOX_SEPARATOR = re.compile(rb"^" + _SEPARATOR, re.MULTILINE)
MBOX_OPENING = re.compile(rb"\s*+" + _SEPARATOR)

_HEADER_BLOCK = re.compile(rb"(?:From [^\n]*+\n)?(?:[!-9;-~]++:[^\n]*+\n(?:[ \t][^\n]*+\n)*+)++(?=\r?\n|[^\n]*+\Z)")
_MAIL_HEADER = re.compile(rb"(?im)^(?:from|subject|received|message-id):")
_MIME_SIGN = re.compile(rb"(?im)^(?:mime-version|content-type|content-transfer-encoding):|=\?[\w-]++\?[bq]\?")
_WITH_PARAMETERS = re.compile(rb"(?im)^content-(?:type|disposition):[^\n]*+(?:\n[ \t][^\n]*+)*+")
_LONGEST_PARAMETERS = 1 << 13  # the email package takes quadratic time over them
_HEADER_BYTES = 1 << 16
_ENCODED_WORD = re.compile(r"=\?[\w*:.-]++\?[bBqQ]\?[^?]*+\?=")
_ENCODED_WORDS = re.compile(rf"{_ENCODED_WORD.pattern}(?:\s*+{_ENCODED_WORD.pattern}){{0,99}}")
_SHOWN = ("subject", "from", "to", "cc", "bcc", "reply-to", "newsgroups", "date")


def opens_as_mail(data: bytes) -> bool:
    """Only MIME counts. Any other message has nothing to decode, and is read as the text that it is."""
    block = _HEADER_BLOCK.match(data, 0, _HEADER_BYTES)
    if block is None or not _MAIL_HEADER.search(block[0]):
        return False
    return _MIME_SIGN.search(block[0]) is not None


def messages_in(data: bytes) -> Iterator[bytes]:
    starts = [found.start() for found in MBOX_SEPARATOR.finditer(data)] if MBOX_OPENING.match(data) else []
    return (data[start:end] for start, end in pairwise([0, *starts, len(data)]) if end > start)


def mail_text(data: bytes, name: str, encoding: str | None, problems: list[Problem]) -> bytes:
    """Of a message, or of a whole mailbox."""
    return "\n".join(Mail(message, name, encoding, problems).text for message in messages_in(data)).encode()


class Mail:
    def __init__(self, data: bytes, name: str, encoding: str | None, problems: list[Problem]) -> None:
        from email import message_from_bytes

        self._name, self._encoding, self._problems = name, encoding, problems
        try:
            if any(len(header[0]) > _LONGEST_PARAMETERS for header in _WITH_PARAMETERS.finditer(data)):
                raise ValueError
            message = message_from_bytes(data)
            self.headers, self.body = self._headers(message), "\n".join(self._texts(message))
        except (RecursionError, ValueError, TypeError):  # parts or parameters that the parser gives up on
            self._report(Problem(name, "repaired", "broken mail", "it is read as plain text"))
            self.headers, self.body = {}, self._decoded(data, None)

    @property
    def text(self) -> str:
        return "\n".join([*_shown(self.headers), self.body])

    def _headers(self, message: "Message") -> dict[str, str]:
        values: dict[str, list[str]] = {}
        for header, value in message.raw_items():
            values.setdefault(header.lower(), []).append(self._header_text(value, message.get_content_charset()))
        return {header: "\n".join(each) for header, each in values.items()}

    def _header_text(self, value: str, charset: str | None) -> str:
        if not value.isascii():
            value = self._decoded(value.encode(errors="surrogateescape"), charset)
        return _ENCODED_WORDS.sub(self._words, value).strip()

    def _words(self, found: re.Match[str]) -> str:
        from email.errors import HeaderParseError
        from email.header import decode_header

        try:
            parts = decode_header(" ".join(_ENCODED_WORD.findall(found[0])))
        except HeaderParseError:
            return found[0]
        return "".join(part if isinstance(part, str) else self._decoded(part, charset) for part, charset in parts)

    def _texts(self, part: "Message") -> Iterator[str]:
        kind = part.get_content_type()
        if part.is_multipart():
            inner: list[Message] = part.get_payload()  # type: ignore[assignment]
            if kind == "multipart/alternative":  # the same thing in several forms, the richest last
                forms = ("\n".join(self._texts(each)) for each in reversed(inner) if _is_shown_form(each))
                yield next(filter(str.strip, forms), "")
                return
            for each in inner:
                yield from _shown(self._headers(each)) if kind.startswith("message/") else ()
                yield from self._texts(each)
            return
        if file := self._header_text(part.get_filename(""), None):
            yield file
        if not kind.startswith(("text/", "multipart/", "message/")):
            self._report(Problem(self._name, "skipped", "attachment", file or kind))
            return
        content, charset = part.get_payload(decode=True), part.get_content_charset()
        if isinstance(content, bytes) and kind == "text/html":
            page = self._decoded(content, charset or declared_code_page(content[:8192]))
            yield visible_text(page.encode(), self._name, self._problems).decode()
        elif isinstance(content, bytes):
            yield self._decoded(content, charset)

    def _decoded(self, data: bytes, charset: str | None) -> str:
        """Mail often names the wrong charset, so the name counts as an HTML page's does. Some are seven bits wide."""
        label = (charset or "").partition("*")[0].lower()
        stated = label if label in ("utf-7", "utf-16", "utf-16le", "utf-16be", "iso-2022-kr", "hz-gb-2312") else None
        declared = code_page_named(label)
        if declared and declared.startswith("iso2022"):
            stated = declared
        decoder = TextDecoder(self._name, data, stated or (None if declared else self._encoding), declared)
        text = decoder.decode(data).decode()
        for problem in decoder.problems:
            self._report(problem)
        return text

    def _report(self, problem: Problem) -> None:
        if problem not in self._problems[-8:]:
            self._problems.append(problem)


def _shown(headers: dict[str, str]) -> list[str]:
    return [headers[header] for header in _SHOWN if header in headers]


def _is_shown_form(part: "Message") -> bool:
    return part.is_multipart() or part.get_content_type() in ("text/plain", "text/html", "text/enriched")
