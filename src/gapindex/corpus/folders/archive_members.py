"""The members of a tar or zip archive, as streams. Nothing is written to disk, so no name can lead anywhere."""

import io
import lzma
import stat
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import IO, Any, Literal, NamedTuple

from gapindex.corpus.decoding.compression import DamagedError, Inflated

_HEADER_BYTES = 1 << 24  # the most that tar may read between two members; it holds extended headers in memory
_STEP_BYTES = 1 << 16
_FAULTS = (tarfile.TarError, zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError)


class Member(NamedTuple):
    name: str  # relative, with forward slashes
    size: int
    kind: Literal["file", "folder", "link", "not a regular file"]
    open: Callable[[], io.BufferedReader]  # until the next member is asked for; may raise OSError or DamagedError


class _MemberStream(io.RawIOBase):
    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            data = self._stream.read(len(buffer))
        except _FAULTS as error:
            raise DamagedError(str(error)) from None
        buffer[: len(data)] = data
        return len(data)


def zip_members(raw: io.BufferedReader) -> Iterator[Member]:
    """In the order of their names, as a folder's files."""
    try:
        archive = zipfile.ZipFile(raw)
    except (*_FAULTS, NotImplementedError, ValueError) as error:
        raise DamagedError(str(error)) from None
    with archive:
        for name, info in sorted(((_zip_name(info), info) for info in archive.infolist()), key=lambda pair: pair[0]):
            is_link = stat.S_ISLNK(info.external_attr >> 16)
            kind: Any = "folder" if info.filename.endswith(("/", "\\")) else "link" if is_link else "file"
            yield Member(name, info.file_size, kind, partial(_open_zipped, archive, info))


def _open_zipped(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> io.BufferedReader:
    if info.flag_bits & 1:
        raise OSError("it is encrypted")
    try:
        return io.BufferedReader(_MemberStream(archive.open(info)))
    except NotImplementedError as error:
        raise OSError(str(error)) from None
    except (*_FAULTS, ValueError) as error:
        raise DamagedError(str(error)) from None


def _zip_name(info: zipfile.ZipInfo) -> str:
    """Many writers store UTF-8 without the flag that says so, and some on Windows store backslashes."""
    name = info.filename
    if not info.flag_bits & 0x800:
        with suppress(UnicodeError):
            name = name.encode("cp437").decode()
    return _relative(name if "/" in name else name.replace("\\", "/"))


def _relative(name: str) -> str:
    return "/".join(step for step in name.split("/") if step not in ("", "."))


class _TarStream:
    """Remembers what tarfile read last. It takes a broken header for the archive's end, and says nothing."""

    def __init__(self, content: Inflated) -> None:
        self._content = content
        self.position = 0
        self.allowed = _HEADER_BYTES
        self.last = b""

    def tell(self) -> int:
        return self.position

    def seek(self, position: int) -> None:
        if position < self.position:
            raise DamagedError("a member overlaps the one before")
        while self.position < position and self.read(min(position - self.position, _STEP_BYTES)):
            pass

    def read(self, size: int) -> bytes:
        if not 0 <= size <= self.allowed - self.position:
            raise DamagedError("a header is far too long")
        self.last = self._content.read(size)
        self.position += len(self.last)
        return self.last


def tar_members(raw: io.BufferedReader) -> Iterator[Member]:
    """In the archive's order."""
    content = Inflated(raw, "")
    stream = _TarStream(content)
    try:
        with tarfile.TarFile(fileobj=stream, encoding="utf-8") as archive:  # type: ignore[arg-type]
            while (info := archive.next()) is not None:
                archive.members.clear()  # type: ignore[attr-defined]  # it would keep them all
                stream.allowed = archive.offset + _HEADER_BYTES
                is_link = info.issym() or info.islnk()
                kind: Any = "file" if info.isreg() else "folder" if info.isdir() else "link" if is_link else None
                yield Member(
                    _relative(info.name), info.size, kind or "not a regular file", partial(_open_tarred, archive, info)
                )
    except (*_FAULTS, ValueError, RecursionError) as error:
        raise DamagedError(str(error)) from None
    if stream.last != bytes(tarfile.BLOCKSIZE):
        raise DamagedError("a header is broken or missing")
    while rest := content.read(_STEP_BYTES):  # to the checksum of the compression
        if rest.strip(b"\0"):
            raise DamagedError("more follows the archive's end")


def _open_tarred(archive: tarfile.TarFile, info: tarfile.TarInfo) -> io.BufferedReader:
    stream = archive.extractfile(info)
    assert stream is not None
    return io.BufferedReader(_MemberStream(stream))
