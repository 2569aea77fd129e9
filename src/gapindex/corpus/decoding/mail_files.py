"""Finds the messages in a file, which may be one message, a mailbox or a file of Apple Mail."""

import re
from collections.abc import Iterator
from itertools import chain, pairwise

SUFFIXES = (".eml", ".emlx", ".mht", ".mhtml")
# Every mail starts like this, with a mailbox's separator, Apple's length or a header. So do some other files.
OPENING = re.compile(rb"[ \t\r\n]*+From |[0-9][0-9 \r]*+\n|[!-9;-~]++:")

# Not every writer escapes a "From " in a body. So a separator has a time and a header after it,
# or else it has at most one word and is followed by a whole block of mail headers.
_FROM_LINE = re.compile(rb"^From ", re.MULTILINE)
_DATED_SEPARATOR = re.compile(rb"From (?=[^\n]{0,200}[0-9]:[0-9])[^\n]*+\n[!-9;-~]++:")
_BARE_SEPARATOR = re.compile(rb"From \S*+[ \t\r]*+\n")
_NOT_SPACE = re.compile(rb"\S")
_APPLE_LENGTH = re.compile(rb"[0-9]++[ \r]*+\n")
_APPLE_TRAILER = re.compile(rb"<\?xml[^<]*+(?:<!DOCTYPE[^<]*+)?<plist")
_HEADER_BLOCK = re.compile(
    rb"""(?:\xef\xbb\xbf)?+
    (?:[ \t\r\n]*+From[ ][^\n]*+\n | [0-9][0-9 \r]*+\n)?+  # A mailbox's separator or Apple's length may come first.
    ((?:[!-9;-~]++:[^\n]*+\n?+ (?:[ \t][^\n]*+\n?+)*+)++)  # Each header may go on in indented lines.
    (?:\r?\n | [^\n]*+\n?+\Z)  # A blank line follows, unless the part that we look at ends first.
    """,
    re.VERBOSE,
)
_MAIL_HEADER = re.compile(rb"(?im)^(?:from|subject|received|message-id):")
_MOST_HEADER_BYTES = 1 << 16
_MIME_SIGN = re.compile(rb"(?im)^(?:mime-version|content-(?:type|transfer-encoding|disposition)):|=\?[\w-]++\?[bq]\?")


def mail_headers(data: bytes, start: int = 0) -> bytes:
    """Return the headers of the message at `start`, or nothing if no message begins there."""
    block = _HEADER_BLOCK.match(data, start, start + _MOST_HEADER_BYTES)
    return block[1] if block and _MAIL_HEADER.search(block[1]) else b""


def is_mime(data: bytes) -> bool:
    """Say whether a file is mail that uses MIME. Other mail has nothing to decode, so it is read as plain text."""
    return bool(mail_headers(data)) and any(_MIME_SIGN.search(mail_headers(each)) for each in messages_in(data))


def is_separator(data: bytes, start: int) -> bool:
    return bool(
        _DATED_SEPARATOR.match(data, start) or (_BARE_SEPARATOR.match(data, start) and mail_headers(data, start))
    )


def opens_as_mailbox(data: bytes) -> bool:
    first = _NOT_SPACE.search(data)
    return first is not None and is_separator(data, first.start())


def separators_in(data: bytes) -> Iterator[int]:
    return (line.start() for line in _FROM_LINE.finditer(data) if is_separator(data, line.start()))


def messages_in(data: bytes) -> Iterator[bytes]:
    if length := _APPLE_LENGTH.match(data):
        # The stated length is wrong once a copy has changed the line ends, so we look for the trailer.
        trailer = _APPLE_TRAILER.match(data, data.rfind(b"<?xml"))
        return iter([data[length.end() : trailer.start() if trailer else None]])
    return mailbox_messages(data) if opens_as_mailbox(data) else iter([data])


def mailbox_messages(data: bytes) -> Iterator[bytes]:
    cuts = chain([0], separators_in(data), [len(data)])
    return (data[start:end] for start, end in pairwise(cuts) if end > start)
