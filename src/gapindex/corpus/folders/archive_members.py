"""Reads the members of a tar or zip archive as streams.

Nothing is unpacked to disk, so a name such as "../x" can do no harm.
"""

import calendar
import io
import stat
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from operator import attrgetter
from typing import IO, Any, Literal, NamedTuple

from gapindex.corpus.decoding.compression import DamagedError, Inflated, TrailingBytesError
from gapindex.corpus.folders.file_fields import UNKNOWN
from gapindex.corpus.folders.zip_names import zip_names

# tarfile holds extended headers in memory, so we let it read only this much between two members.
_HEADER_BYTES = 1 << 24
_STEP_BYTES = 1 << 16
_END_BLOCK = bytes(tarfile.BLOCKSIZE)
_MAGIC, _PREFIX = slice(257, 265), slice(345, 500)  # These are fields of a tar header.
_GNU_FOLDER, _GNU_LABEL = b"D", b"V"  # These types of member are unknown to tarfile.

MemberKind = Literal["file", "folder", "link", "not a regular file", "superseded"]


class Member(NamedTuple):
    name: str  # The name is relative, and has forward slashes.
    size: int
    mtime_ns: int
    kind: MemberKind
    # This works only until the next member is asked for. It may raise OSError or DamagedError.
    open: Callable[[], io.BufferedReader]
    name_guess: str | None = None  # This is the code page of the name, if it was guessed.


@contextmanager
def _as_damage() -> Iterator[None]:
    """Turn an error from reading an archive into a DamagedError.

    We cannot list the errors, because each method of compression has its own, and newer Pythons add methods.
    """
    try:
        yield
    except Exception as error:
        if isinstance(error, MemoryError) or getattr(error, "errno", None) is not None:  # The machine is at fault.
            raise
        raise DamagedError(str(error)) from None


class _MemberStream(io.RawIOBase):
    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        with _as_damage():
            data = self._stream.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)


def zip_members(raw: io.BufferedReader, encoding: str | None, *, by_name: bool = True) -> Iterator[Member]:
    """Yield a zip's members, sorted by name as a folder's files are, or else in the order in which they are stored.

    `encoding` is used for the names whose encoding the zip does not state.
    """
    with _as_damage():
        archive = zipfile.ZipFile(raw)
    with archive:
        entries = zip(zip_names(archive.infolist(), encoding), archive.infolist(), strict=True)
        members = (_zip_member(archive, info, *name) for name, info in entries)
        yield from sorted(members, key=attrgetter("name")) if by_name else members


def _zip_member(archive: zipfile.ZipFile, info: zipfile.ZipInfo, name: str, guess: str | None) -> Member:
    is_link = stat.S_ISLNK(info.external_attr >> 16)
    kind: MemberKind = "folder" if name.endswith(("/", "\\")) else "link" if is_link else "file"
    path = name if "/" in name else name.replace("\\", "/")  # Some writers on Windows store backslashes.
    return Member(_relative(path), info.file_size, _zip_time(info), kind, partial(_open_zipped, archive, info), guess)


def _zip_time(info: zipfile.ZipInfo) -> int:
    """A zip's times have no zone, so they are taken as UTC."""
    try:
        return _nanoseconds(calendar.timegm(info.date_time))
    except ValueError:
        return UNKNOWN


def _nanoseconds(seconds: float) -> int:
    return round(seconds * 1e6) * 1000 if abs(seconds) < 9e9 else UNKNOWN


def _open_zipped(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> io.BufferedReader:
    if info.flag_bits & 1:
        raise OSError("it is encrypted")
    try:
        return io.BufferedReader(_MemberStream(archive.open(info)))
    except NotImplementedError as error:
        raise OSError(str(error)) from None
    except (zipfile.BadZipFile, EOFError, ValueError) as error:
        raise DamagedError(str(error)) from None


def _relative(name: str) -> str:
    return "/".join(step for step in name.split("/") if step not in ("", "."))


class _TarStream:
    """Gives tarfile its input, and remembers what it read last.

    tarfile silently takes a broken header for the end of the archive. The last block shows whether it really was.
    """

    def __init__(self, raw: io.BufferedReader) -> None:
        self._raw = raw
        self._content = Inflated(raw, "")
        self._held = b""
        self.position = 0
        self.allowed = _HEADER_BYTES
        self.last = b""

    def tell(self) -> int:
        return self.position

    def seek(self, position: int) -> None:
        if position < self.position:
            raise DamagedError("a member overlaps the one before")
        if not self._content.compressed and not self._held:
            self.position = self._raw.seek(position)
        while self.position < position and self.read(min(position - self.position, _STEP_BYTES)):
            pass

    def read(self, size: int) -> bytes:
        if not 0 <= size <= self.allowed - self.position:
            raise DamagedError("a header is far too long")
        self.last, self._held = self._held or self._content.read(size), b""
        self.position += len(self.last)
        return self.last

    def has_next_archive(self) -> bool:
        """Read past the end of an archive, and say whether another one follows.

        Other bytes, such as a signature, are ignored.
        """
        if self.last != _END_BLOCK:
            raise DamagedError("a header is broken or missing")
        is_padding = True
        with suppress(TrailingBytesError):  # Reading to the end tests the checksum of the compression.
            for number, block in enumerate(iter(partial(self._content.read, tarfile.BLOCKSIZE), b"")):
                if block == _END_BLOCK:
                    continue
                if _is_header(block) and is_padding:
                    self.position += number * tarfile.BLOCKSIZE
                    self._held, self.allowed = block, self.position + _HEADER_BYTES
                    return True
                if _is_header(block) or not number:  # What looked like the end was a header that has been wiped out.
                    raise DamagedError("a header is broken or missing")
                is_padding = False
        return False


def _is_header(block: bytes) -> bool:
    try:
        tarfile.TarInfo.frombuf(block, "utf-8", "surrogateescape")
    except tarfile.HeaderError:
        return False
    return True


def tar_members(raw: io.BufferedReader) -> Iterator[Member]:
    """Yield a tar's members in the order in which they are stored. Tars that were joined end to end are read as one."""
    stream = _TarStream(raw)
    while True:
        with _as_damage(), tarfile.TarFile(fileobj=stream, encoding="utf-8") as archive:  # type: ignore[arg-type]
            while (info := archive.next()) is not None:
                archive.members.clear()  # type: ignore[attr-defined]  # tarfile would keep them all.
                stream.allowed = archive.offset + _HEADER_BYTES
                name = _tar_name(info, stream.last)
                # A file that was named twice to tar is stored again as a link to itself.
                if info.type != _GNU_LABEL and not (info.islnk() and _relative(info.linkname) == name):
                    yield Member(
                        name, info.size, _nanoseconds(info.mtime), _tar_kind(info), partial(_open_tarred, archive, info)
                    )
        if not stream.has_next_archive():
            return


def _tar_name(info: tarfile.TarInfo, header: bytes) -> str:
    """Return a member's name.

    GNU tar may store times in the field where other formats store the start of a long name. tarfile takes those times
    for a folder, so we remove them.
    """
    times = header[_PREFIX].partition(b"\0")[0] if header[_MAGIC] == tarfile.GNU_MAGIC else b""
    return _relative(info.name.removeprefix(times.decode(errors="surrogateescape") + "/"))


def _tar_kind(info: tarfile.TarInfo) -> MemberKind:
    if info.isdir() or info.type == _GNU_FOLDER:
        return "folder"
    return "file" if info.isreg() else "link" if info.issym() or info.islnk() else "not a regular file"


def _open_tarred(archive: tarfile.TarFile, info: tarfile.TarInfo) -> io.BufferedReader:
    stream = archive.extractfile(info)
    assert stream is not None
    return io.BufferedReader(_MemberStream(stream))
