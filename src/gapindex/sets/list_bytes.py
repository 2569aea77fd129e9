"""This is the format of a list on its own, used by `PostingList.to_bytes` and for deletions (docs/format.md)."""

import struct
from typing import NamedTuple

from zlib_ng import zlib_ng

from gapindex.errors import MalformedListError
from gapindex.postings.options import ADAPTIVE_1, GOLOMB

_MAGIC = b"GPL"
_HEADER = struct.Struct("<3sBQQI")  # magic, version, universe, count, and m in version 1 or the codec's id in 2
_CHECKSUM = struct.Struct("<I")


class FramedList(NamedTuple):
    data: bytes
    df: int
    codec_id: int
    m: int
    universe: int


def frame(ids: FramedList) -> bytes:
    """Add the header and checksum. A Golomb list is written as version 1, so that every release can read it."""
    version, last_field = (1, ids.m) if ids.codec_id in (GOLOMB, ADAPTIVE_1) else (2, ids.codec_id)
    body = _HEADER.pack(_MAGIC, version, ids.universe, ids.df, last_field) + ids.data
    return body + _CHECKSUM.pack(zlib_ng.crc32(body))


def unframe(data: bytes) -> FramedList:
    """Check and remove the header and checksum. The list itself is not checked here."""
    if len(data) < _HEADER.size + _CHECKSUM.size or not data.startswith(_MAGIC):
        raise MalformedListError("these bytes are not a PostingList: the header is missing or cut short")
    body, checksum = data[: -_CHECKSUM.size], data[-_CHECKSUM.size :]
    _, version, universe, count, last_field = _HEADER.unpack_from(body)
    if version not in (1, 2):
        raise MalformedListError(f"the PostingList is in format {version}; this release reads formats 1 and 2")
    if _CHECKSUM.pack(zlib_ng.crc32(body)) != checksum:
        raise MalformedListError("the PostingList is damaged or cut short: its checksum does not match")
    codec_id, m = (min(last_field, 255), 0) if version == 2 else (GOLOMB if last_field else ADAPTIVE_1, last_field)
    return FramedList(body[_HEADER.size :], count, codec_id, m, universe)
