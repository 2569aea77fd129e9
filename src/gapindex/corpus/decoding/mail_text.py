"""Returns the text that a mail program would show: the usual headers, and the text of the parts."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from gapindex.corpus.decoding.container import DocumentReader
from gapindex.corpus.decoding.extraction import EXTRACT_READS_IT, built_in_extractor, extracted_text
from gapindex.corpus.decoding.html_text import code_page_named, declared_code_page, visible_text
from gapindex.corpus.decoding.mail_files import messages_in
from gapindex.corpus.decoding.office_text import RTF_OPENING
from gapindex.corpus.decoding.sniffing import HEAD_BYTES
from gapindex.corpus.decoding.text_decoder import TextDecoder
from gapindex.corpus.problem import Problem
from gapindex.corpus.read_options import ReadOptions

if TYPE_CHECKING:
    from email.message import Message

_ENCODED_WORD = re.compile(r"=\?[\w*:.-]++\?[bBqQ]\?[^?]*+\?=")
_ENCODED_WORDS = re.compile(rf"{_ENCODED_WORD.pattern}(?:\s*+{_ENCODED_WORD.pattern}){{0,99}}")
_SHOWN = ("subject", "from", "to", "cc", "bcc", "reply-to", "newsgroups", "date")
_SHOWN_FORMS = ("multipart/", "text/plain", "text/html", "text/enriched")
_MOST_ENCODED_LEVELS = 8  # Each forwarded message that is encoded makes a copy of all that it holds.
# An attachment may have no name, or one without a suffix. Then a part of its content type stands for the suffix.
_SUFFIX_OF_TYPE = {
    "wordprocessingml": ".docx",
    "spreadsheetml": ".xlsx",
    "presentationml": ".pptx",
    "opendocument": ".odt",
    "epub": ".epub",
    "msword": ".doc",
    "ms-excel": ".xls",
    "ms-powerpoint": ".ppt",
}
_WORD = re.compile(r"\w")
_FOLD = re.compile(rb"\r?\n[ \t]")
_EVENT_TEXT = re.compile(
    r"(?im)^(?:summary|description|location|comment|categories|contact|organizer|attendee)"
    r'((?:;(?:[^":\n]|"[^"\n]*+")*+)?):(.*)'
)
_COMMON_NAME = re.compile(r'(?i);CN=("[^"]*+"|[^;]*+)')
_EVENT_ESCAPE = re.compile(r"\\(.)")


class _FileName(str):
    """Marks the name of an attachment.

    The name is indexed, but it does not count as text when we choose an alternative.
    """


def mail_text(
    data: bytes, name: str, options: ReadOptions, problems: list[Problem], read_embedded: DocumentReader
) -> bytes:
    """Return the text of one message, or of every message in a mailbox."""
    if b"\n" not in data:
        data = data.replace(b"\r", b"\n")
    mails = (Mail(message, name, options, problems, read_embedded) for message in messages_in(data))
    return "\n".join(mail.text for mail in mails).encode()


class Mail:
    def __init__(
        self, data: bytes, name: str, options: ReadOptions, problems: list[Problem], read_embedded: DocumentReader
    ) -> None:
        from gapindex.corpus.decoding.mime_parser import parse_message  # The email package is slow to import.

        self._name, self._options, self._problems, self._read_embedded = name, options, problems, read_embedded
        self._room = options.max_document_bytes  # The attachments' texts may take this much more.
        try:
            message = parse_message(data)
            self.headers, self.body = self._headers(message), "\n".join(self._texts(message, 0))
        except (RecursionError, ValueError, TypeError):  # The parser gives up on some broken parts and parameters.
            self._report(Problem(name, "repaired", "broken mail", "it is read as plain text"))
            self.headers, self.body = {}, self._decoded(data, None)

    @property
    def text(self) -> str:
        return "\n".join([*_shown(self.headers), self.body])

    def _headers(self, message: "Message") -> dict[str, str]:
        values: dict[str, list[str]] = {}
        charset = message.get_content_charset()
        for header, value in message.raw_items():
            values.setdefault(header.lower(), []).append(self._header_text(value, charset))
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

    def _texts(self, part: "Message", level: int) -> Iterator[str]:
        """Yield the texts of a part. `level` is the number of encoded messages that the part is inside."""
        from gapindex.corpus.decoding.mime_parser import ENCODED_MESSAGE, parse_message, part_content

        kind = part.get_content_type()
        inner: list[Message] = part.get_payload() if part.is_multipart() else []  # type: ignore[assignment]
        if kind == ENCODED_MESSAGE and level < _MOST_ENCODED_LEVELS:
            kind, inner, level = "message/rfc822", [parse_message(part_content(part))], level + 1
        if inner and kind == "multipart/alternative":
            yield from self._best_alternative(inner, level)
        elif inner:
            for each in inner:
                yield from _shown(self._headers(each)) if kind.startswith("message/") else ()
                yield from self._texts(each, level)
        else:
            if file := self._file_name(part):
                yield _FileName(file)
            content = part_content(part)
            if kind.startswith(("text/", "multipart/", "message/")) and not RTF_OPENING.match(content):
                yield self._content_text(part, content)
            else:
                yield self._attachment_text(content, file, kind)

    def _attachment_text(self, content: bytes, file: str, kind: str) -> str:
        """Return the text of a PDF or office file, if `extract` asks for it. Any other attachment is a problem."""
        head, label, problems = content[:HEAD_BYTES], file or kind, list[Problem]()
        names = (file, *(label + suffix for word, suffix in _SUFFIX_OF_TYPE.items() if word in kind))
        name = next((name for name in names if built_in_extractor(name, head)), None)
        text, why = None, "" if name is None else EXTRACT_READS_IT
        if name is not None and self._options.extract is True:
            options = replace(self._options, max_document_bytes=max(self._room, 1))
            if (text := extracted_text(content, name, options, problems, self._read_embedded)) is None:
                why = ", ".join(filter(None, problems.pop()[2:]))
        if text is None:
            problems.append(Problem(self._name, "skipped", "attachment", f"{label} ({why})" if why else label))
        for problem in problems:
            self._report(problem._replace(name=self._name))
        self._room -= len(text or b"")
        return (text or b"").decode()

    def _best_alternative(self, forms: list["Message"], level: int) -> Iterator[str]:
        """Yield the richest alternative that has any text. A mail lists its richest alternative last.

        An invitation or a picture is not a copy of the text, so it is never passed over.
        """
        has_text, richest_first = False, reversed(forms)
        for form in sorted(richest_first, key=lambda form: not form.get_content_type().startswith(_SHOWN_FORMS)):
            kind = form.get_content_type()
            if not has_text or kind == "text/calendar" or not kind.startswith(("text/", "multipart/")):
                for text in self._texts(form, level):
                    has_text = has_text or (not isinstance(text, _FileName) and _WORD.search(text) is not None)
                    yield text

    def _file_name(self, part: "Message") -> str:
        name = part.get_param("filename", "", "content-disposition") or part.get_param("name", "")
        if isinstance(name, str):
            return self._header_text(name, part.get_content_charset())
        charset, _, octets = name  # This is the form of RFC 2231, with a character for each byte.
        return self._header_text(self._decoded(octets.encode("latin-1", "surrogateescape"), charset), None)

    def _content_text(self, part: "Message", content: bytes) -> str:
        kind, charset = part.get_content_type(), part.get_content_charset()
        if kind == "text/html":
            page = self._decoded(content, charset or declared_code_page(content[:8192]))
            return visible_text(page.encode(), self._name, self._problems).decode()
        if kind == "text/calendar":
            return _event_text(self._decoded(_FOLD.sub(b"", content), charset))  # A fold may cut a character.
        text = self._decoded(content, charset)
        layout = [str(part.get_param(parameter)).lower() for parameter in ("format", "delsp")]
        return "".join(_unflowed(text)).lstrip("\n") if layout == ["flowed", "yes"] else text

    def _decoded(self, data: bytes, charset: str | None) -> str:
        """Decode a header or a part.

        Mail often names the wrong charset, so valid UTF-8 wins over the name, as it does in an HTML page. The
        exceptions are UTF-16 and the 7-bit charsets, because text in those can pass for UTF-8.
        """
        label = (charset or "").partition("*")[0].lower()
        stated = label if label in ("utf-7", "utf-16", "utf-16le", "utf-16be", "iso-2022-kr", "hz-gb-2312") else None
        declared = code_page_named(label)
        if declared and declared.startswith("iso2022"):
            stated = declared
        decoder = TextDecoder(self._name, data, stated or (None if declared else self._options.encoding), declared)
        text = decoder.decode(data).decode()
        for problem in decoder.problems:
            self._report(problem)
        return text

    def _report(self, problem: Problem) -> None:
        if problem not in self._problems[-8:]:
            self._problems.append(problem)


def _shown(headers: dict[str, str]) -> list[str]:
    return [headers[header] for header in _SHOWN if header in headers]


def _unflowed(text: str) -> Iterator[str]:
    """Join the lines of a text that has `format=flowed; delsp=yes`.

    A line that ends in a space continues in the next line, if that is quoted to the same depth. The space is dropped.
    """
    open_quotes = None
    for line in text.replace("\r\n", "\n").split("\n"):
        words = line.lstrip(">")
        quotes, words = line[: len(line) - len(words)], words.removeprefix(" ")
        if quotes != open_quotes or words == "-- ":
            yield f"\n{quotes}"
        open_quotes = quotes if words.endswith(" ") and words != "-- " else None
        yield words.removesuffix(" ")


def _event_text(calendar: str) -> str:
    """Return what people wrote in an invitation, without its time zones and codes."""
    lines = (
        " ".join([*_COMMON_NAME.findall(parameters), value]) for parameters, value in _EVENT_TEXT.findall(calendar)
    )
    return _EVENT_ESCAPE.sub(lambda found: "\n" if found[1] in "nN" else found[1], "\n".join(lines))
