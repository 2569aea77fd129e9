"""The names of a zip's members. Unless a flag or an extra field says otherwise, they are in the writer's code page."""

import struct
import zlib
from contextlib import suppress
from zipfile import ZipInfo

from gapindex.corpus.decoding.codepages import guess_code_page
from gapindex.corpus.decoding.utf8 import is_utf8

_UTF8_FLAG = 0x800
_UNICODE_PATH = 0x7075
_STANDARD = "cp437"  # The format prescribes it, and zipfile has decoded every name without the flag from it.
_WESTERN = "cp850"  # It has all the letters of cp437 in the same places, and more.


def zip_names(infos: list[ZipInfo], encoding: str | None) -> list[tuple[str, str | None]]:
    """Each name comes with its code page, if that is a guess."""
    names = list(map(_stored_name, infos))
    unstated = [name for name in names if isinstance(name, bytes)]
    legacy = [name for name in unstated if not is_utf8(name)]
    # Many writers store UTF-8 without the flag. Among names that are mostly not UTF-8, one that is may be so by chance.
    if 2 * len(legacy) > len(unstated):
        legacy = unstated
    decoded = _decoded(legacy, encoding) if legacy else {}
    return [(name, None) if isinstance(name, str) else decoded.get(name) or (name.decode(), None) for name in names]


def _stored_name(info: ZipInfo) -> str | bytes:
    """It is bytes where its encoding is open. Python reads the extra field only from 3.12, so this does it for all."""
    name = info.orig_filename.partition("\0")[0]
    if info.flag_bits & _UTF8_FLAG:
        return name
    opening, extra = struct.pack("<BL", 1, zlib.crc32(info.orig_filename.encode(_STANDARD))), info.extra
    while len(extra) >= 4:
        kind, size = struct.unpack_from("<HH", extra)
        field, extra = extra[4 : 4 + size], extra[4 + size :]
        # The checksum is of the stored name, and differs if a program that does not know the field has changed that.
        if kind == _UNICODE_PATH and field.startswith(opening) and (path := field[len(opening) :]) and is_utf8(path):
            return path.decode().partition("\0")[0]
    return name if name.isascii() else name.encode(_STANDARD)


def _decoded(names: list[bytes], encoding: str | None) -> dict[bytes, tuple[str, str | None]]:
    """`encoding` is also that of the members' texts, so it may be one that does not fit the names, such as UTF-16."""
    if encoding and b"a/b.".decode(encoding, "replace") == "a/b.":
        with suppress(UnicodeError):
            return {name: (name.decode(encoding), None) for name in names}
    steps = dict.fromkeys(step for name in names for step in name.split(b"/") if not step.isascii())
    page = guess_code_page(b"\n".join(steps) + b"\n", _WESTERN)
    texts = {name: name.decode(page, "surrogateescape") for name in names}
    return {name: (text, None if text == name.decode(_STANDARD) else page) for name, text in texts.items()}
