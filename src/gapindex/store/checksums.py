"""Writes a file together with the checksums that the manifest keeps of it."""

from typing import Any, NamedTuple, Self

from zlib_ng import zlib_ng

from gapindex.store.compiled import PIECE_BYTES
from gapindex.store.storage import StoredPath


class FileChecksums(NamedTuple):
    size: int
    crc32: str  # This has eight hex digits for each piece of PIECE_BYTES.


class Output:
    """A new file that checksums what is written to it."""

    def __init__(self, path: StoredPath) -> None:
        self.path, self._file = path, path.storage.create(path.name)
        self._size = 0
        self._pieces: list[int] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def write(self, data: Any) -> None:
        rest = memoryview(data).cast("B")
        self._file.write(rest)
        while rest:
            if self._size % PIECE_BYTES == 0:
                self._pieces.append(0)
            part = rest[: PIECE_BYTES - self._size % PIECE_BYTES]
            self._pieces[-1] = zlib_ng.crc32(part, self._pieces[-1])
            self._size += len(part)
            rest = rest[len(part) :]

    @property
    def checksums(self) -> FileChecksums:
        return FileChecksums(self._size, "".join(f"{checksum:08x}" for checksum in self._pieces))


def write_file(path: StoredPath, data: Any) -> FileChecksums:
    with Output(path) as output:
        output.write(data)
    return output.checksums
