"""Reads files that are compressed with gzip, bzip2, xz or Zstandard.

We go by a file's first bytes and not by its name, because a download is often decompressed without being renamed.
"""

import bz2
import io
import lzma
import re
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

from zlib_ng import zlib_ng

SUFFIXES = (".gz", ".bz2", ".xz", ".zst")

_GZIP_MAGIC = b"\x1f\x8b"
_MAGIC_BYTES = 10
_GzipError: type[Exception] = zlib_ng.error  # type: ignore[assignment]
_STEP_BYTES = 1 << 16


class DamagedError(Exception):
    """A compressed stream is corrupt or cut short."""


class TrailingBytesError(DamagedError):
    """A compressed stream is complete, but the bytes after it are not another stream."""


class _Concatenated(io.RawIOBase):
    """Reads compressed streams that follow one another in a file.

    We cannot use `bz2.open` or `lzma.open`. If a later stream is damaged near its start, they take that for the end of
    the file and report nothing.
    """

    def __init__(self, start: Callable[[], Any], error: type[Exception], raw: io.BufferedReader) -> None:
        """`start` makes the decompressor of one stream, which raises `error` on damage."""
        self._start = start
        self._error = error
        self._raw = raw
        self._stream = start()
        self._is_between = False  # This is true from the end of one stream until the next gives its first byte.

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while True:
            data = b""
            if self._stream.eof:
                data = self._stream.unused_data
                while not (data := data.lstrip(b"\0")):  # NULs between streams are padding.
                    if not (data := self._raw.read(_STEP_BYTES)):
                        return 0
                self._stream, self._is_between = self._start(), True
            elif self._stream.needs_input and not (data := self._raw.read(_STEP_BYTES)):
                raise self._damage("the compressed data ends too soon")
            try:
                inflated = self._stream.decompress(data, len(buffer))
            except self._error as error:
                raise self._damage(str(error)) from None
            if inflated:
                buffer[: len(inflated)], self._is_between = inflated, False
                return len(inflated)

    def _damage(self, message: str) -> DamagedError:
        return TrailingBytesError(message) if self._is_between else DamagedError(message)


class _GzipDecompressor:
    """Gives zlib's decompressor the interface of `bz2.BZ2Decompressor`."""

    def __init__(self) -> None:
        self._zlib = zlib_ng.decompressobj(16 + zlib_ng.MAX_WBITS)
        self.eof, self.needs_input, self.unused_data = False, True, b""

    def decompress(self, data: bytes, size: int) -> bytes:
        inflated = self._zlib.decompress(data or self._zlib.unconsumed_tail, size)
        self.eof, self.needs_input, self.unused_data = self._zlib.eof, len(inflated) < size, self._zlib.unused_data
        return inflated


class _Rewound(io.RawIOBase):
    """Reads a pipe from its start, although its first bytes have already been taken from it."""

    def __init__(self, head: bytes, rest: io.BufferedReader) -> None:
        self._head = io.BytesIO(head)
        self._rest = rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        return self._head.readinto(buffer) or self._rest.readinto1(buffer)


def _open_zstd(raw: io.BufferedReader) -> _Concatenated:
    from gapindex.corpus.decoding.zstd_frame import ZstdError, ZstdFrameDecompressor

    return _Concatenated(ZstdFrameDecompressor, ZstdError, raw)


_FORMATS: dict[re.Pattern[bytes], Callable[[io.BufferedReader], _Concatenated]] = {
    re.compile(_GZIP_MAGIC): partial(_Concatenated, _GzipDecompressor, _GzipError),
    re.compile(rb"BZh[1-9](?:1AY&SY|\x17rE8P\x90)"): partial(_Concatenated, bz2.BZ2Decompressor, OSError),
    re.compile(rb"\xfd7zXZ\x00"): partial(_Concatenated, lzma.LZMADecompressor, lzma.LZMAError),
    re.compile(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18"): _open_zstd,
}
_ANY_MAGIC = re.compile(b"|".join(magic.pattern for magic in _FORMATS))


class Inflated:
    """Reads the content of a file, and decompresses it if it is compressed."""

    def __init__(self, raw: io.BufferedReader, name: str) -> None:
        head = raw.peek(_MAGIC_BYTES)
        if len(head) < _MAGIC_BYTES and not raw.seekable():  # `peek` gives only what has reached a pipe so far.
            head = raw.read(_MAGIC_BYTES)
            raw = io.BufferedReader(_Rewound(head, raw))
        inflate = next((inflate for magic, inflate in _FORMATS.items() if magic.match(head)), None)
        if inflate is None and len(head) < _MAGIC_BYTES and name.lower().endswith(SUFFIXES):
            raise DamagedError("it ends within its header")
        self.compressed = inflate is not None
        self._stream = raw if inflate is None else io.BufferedReader(inflate(raw))

    def read(self, size: int) -> bytes:
        """Return `size` bytes, or fewer at the end."""
        return self._stream.read(size)


def inflate_at_once(stored: bytes, limit: int) -> bytes | None:
    """Return the content of a file that is not compressed, or that is one undamaged gzip stream.

    Return None for any other file, and for content over `limit`. The caller then uses `Inflated`, which is slower.
    """
    if not stored.startswith(_GZIP_MAGIC):
        is_plain = len(stored) >= _MAGIC_BYTES and not _ANY_MAGIC.match(stored)
        return stored if is_plain and len(stored) <= limit else None
    stream = zlib_ng.decompressobj(16 + zlib_ng.MAX_WBITS)
    try:
        data = stream.decompress(stored, min(limit, sys.maxsize))
    except _GzipError:
        return None
    return data if stream.eof and not stream.unused_data else None


def format_suffix(name: str) -> str:
    """Return the suffix that says what a file holds. For "Notes.CSV.gz" that is ".csv"."""
    stem, dot, suffix = name.lower().rpartition(".")
    if dot + suffix in SUFFIXES:
        stem, dot, suffix = stem.rpartition(".")
    return dot + suffix if dot else ""
