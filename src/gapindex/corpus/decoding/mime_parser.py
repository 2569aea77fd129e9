"""Parses a message with the `email` package, and works around the places where that package is too strict."""

import re
from email import message_from_bytes
from email.message import Message
from email.policy import Compat32

# The parser cannot read a forwarded message that is encoded. We give such a part this type, so that it is left whole.
ENCODED_MESSAGE = "application/x-encoded-message"

_WITH_PARAMETERS = re.compile(rb"(?im)^content-(?:type|disposition):[^\n]*+(?:\n[ \t][^\n]*+)*+")
_LONGEST_PARAMETERS = 1 << 13  # The package's time grows with the square of the length of a header's parameters.
_TOKEN = re.compile(r"[\w-]+")


class _RawHeaders(Compat32):
    def header_fetch_parse(self, name: str, value: str) -> str:
        """Keep a header's 8-bit bytes, and take the spaces, quotes and comments off a transfer encoding."""
        token = _TOKEN.search(value) if name.lower() == "content-transfer-encoding" else None
        return token[0].lower() if token else value


class _Part(Message):
    def get_content_type(self) -> str:
        kind = super().get_content_type()
        is_encoded = self["content-transfer-encoding"] in ("base64", "quoted-printable")
        return ENCODED_MESSAGE if is_encoded and kind in ("message/rfc822", "message/global") else kind


def parse_message(data: bytes) -> Message:
    if any(len(header[0]) > _LONGEST_PARAMETERS for header in _WITH_PARAMETERS.finditer(data)):
        raise ValueError("a header has endless parameters")
    return message_from_bytes(data, _Part, policy=_RawHeaders())


def part_content(part: Message) -> bytes:
    """Undo the transfer encoding of a part that has no parts of its own."""
    is_base64_message = part.get_content_type() == ENCODED_MESSAGE and part["content-transfer-encoding"] == "base64"
    if is_base64_message and ":" in part.get_payload():  # Base64 has no colon, so the label is false.
        del part["content-transfer-encoding"]
    content = part.get_payload(decode=True)
    return content if isinstance(content, bytes) else b""
