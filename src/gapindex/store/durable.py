"""Every change that the store makes to the disk goes through here, so that tests can fail each in turn."""

import errno
import fcntl
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any, NamedTuple, Self

from zlib_ng import zlib_ng

from gapindex.store.compiled import PIECE_BYTES

# How file systems say that they have no such operation.
_REFUSALS = {errno.EINVAL, errno.ENOTSUP, errno.EOPNOTSUPP, errno.ENOTTY}


class Seal(NamedTuple):
    """What the manifest knows of a file."""

    size: int
    crc32: str  # of each piece of PIECE_BYTES, as eight hex digits


class Output:
    """A new file that checksums what is written to it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._file = open(path, "xb", buffering=0)  # noqa: SIM115
        self._size = 0
        self._checksums: list[int] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    @property
    def closed(self) -> bool:
        return self._file.closed

    def tell(self) -> int:
        return self._size

    def write(self, data: Any) -> None:
        rest = memoryview(data).cast("B")
        while rest:
            try:
                written = os.write(self._file.fileno(), rest)
            except OSError as error:
                error.filename = str(self.path)
                raise
            self._add_to_checksums(rest[:written])
            rest = rest[written:]

    def _add_to_checksums(self, data: memoryview) -> None:
        while data:
            if self._size % PIECE_BYTES == 0:
                self._checksums.append(0)
            part = data[: PIECE_BYTES - self._size % PIECE_BYTES]
            self._checksums[-1] = zlib_ng.crc32(part, self._checksums[-1])
            self._size += len(part)
            data = data[len(part) :]

    @property
    def seal(self) -> Seal:
        return Seal(self._size, "".join(f"{checksum:08x}" for checksum in self._checksums))


def write_file(path: Path, data: Any) -> Seal:
    with Output(path) as output:
        output.write(data)
    return output.seal


@contextmanager
def _unless_refused() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno not in _REFUSALS:
            raise


def sync(path: Path) -> None:
    """Make a file's bytes, or a folder's entries, survive a power cut."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        # Some network and shared file systems sync files only, and offer nothing else for a folder.
        with _unless_refused() if stat.S_ISDIR(os.fstat(descriptor).st_mode) else nullcontext():
            os.fsync(descriptor)
        if hasattr(fcntl, "F_FULLFSYNC"):  # on macOS, fsync stops at the drive's cache
            with _unless_refused():
                fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
    except OSError as error:
        error.filename = str(path)
        raise
    finally:
        os.close(descriptor)
