"""Decodes the names of a zip's members.

A name is in the code page of the computer that wrote it, unless a flag or an extra field says that it is UTF-8.
"""

import struct
import zlib
from contextlib import suppress
from zipfile import ZipInfo

from gapindex.corpus.decoding.codepages import guess_code_page
from gapindex.corpus.decoding.utf8 import is_utf8

_UTF8_FLAG = 0x800
_UNICODE_PATH = 0x7075
_STANDARD = "cp437"  # The zip format prescribes this page, so zipfile uses it for every name without the flag.
_WESTERN = "cp850"  # It has all the letters of cp437 in the same places, and more.


def zip_names(infos: list[ZipInfo], encoding: str | None) -> list[tuple[str, str | None]]:
    """Return each member's name, together with its code page if that was guessed."""
    names = list(map(_stored_name, infos))
    unstated = [name for name in names if isinstance(name, bytes)]
    legacy = [name for name in unstated if not is_utf8(name)]
    # Many programs write UTF-8 without the flag. But if most names are not UTF-8, the others may be valid only by
    # chance.
    if 2 * len(legacy) > len(unstated):
        legacy = unstated
    decoded = _decoded(legacy, encoding) if legacy else {}
    return [(name, None) if isinstance(name, str) else decoded.get(name) or (name.decode(), None) for name in names]


def _stored_name(info: ZipInfo) -> str | bytes:
    """Return a member's name as a str if its encoding is known, and otherwise as bytes.

    We read the Unicode extra field ourselves, because zipfile does so only from Python 3.12.
    """
    name = info.orig_filename.partition("\0")[0]
    if info.flag_bits & _UTF8_FLAG:
        return name
    opening, extra = struct.pack("<BL", 1, zlib.crc32(info.orig_filename.encode(_STANDARD))), info.extra
    while len(extra) >= 4:
        kind, size = struct.unpack_from("<HH", extra)
        field, extra = extra[4 : 4 + size], extra[4 + size :]
        # The field has a checksum of the stored name. If that differs, the member was renamed and the field is out of
        # date.
        if kind == _UNICODE_PATH and field.startswith(opening) and (path := field[len(opening) :]) and is_utf8(path):
            return path.decode().partition("\0")[0]
    return name if name.isascii() else name.encode(_STANDARD)


def _decoded(names: list[bytes], encoding: str | None) -> dict[bytes, tuple[str, str | None]]:
    """Decode the names with `encoding` if it fits them, and otherwise with a guess.

    The option is meant for the members' texts too, so it may be one that cannot be used for names, such as UTF-16.
    """
    if encoding and b"a/b.".decode(encoding, "replace") == "a/b.":
        with suppress(UnicodeError):
            return {name: (name.decode(encoding), None) for name in names}
    steps = dict.fromkeys(step for name in names for step in name.split(b"/") if not step.isascii())
    page = guess_code_page(b"\n".join(steps) + b"\n", _WESTERN)
    texts = {name: name.decode(page, "surrogateescape") for name in names}
    return {name: (text, None if text == name.decode(_STANDARD) else page) for name, text in texts.items()}
