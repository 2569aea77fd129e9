"""All that an index asks of the place where it is kept.

The files of an index are written once and never changed, and only the manifest is ever replaced. So a folder, a dict in
memory and an object store can each do what is asked here. A file's name is its path inside the index.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol


class StoredBytes(ABC):
    """An open file. Native code keeps pointers into it, so it is one buffer whose ranges are filled on demand."""

    is_remote = False  # Only a remote file is told what to expect.

    @property
    @abstractmethod
    def buffer(self) -> Any:
        """The buffer is as long as the file and never moves. A range holds its bytes only after `load`."""

    def expect(self, start: int, end: int) -> None:  # noqa: B027
        """Note that this thread will soon want these bytes, so that its next fetch can bring them too."""

    def load(self, start: int, end: int) -> None:  # noqa: B027
        """Make these bytes present in the buffer. Threads may ask at once, and for the same range."""

    def release(self) -> None:  # noqa: B027
        """Give memory back where that is cheap. What has been loaded must stay readable."""


class NewFile(Protocol):
    def write(self, data: memoryview) -> object: ...

    def close(self) -> None: ...


class Storage(ABC):
    """It must pickle if an Index or a build is to reach other processes. Its `str` names it in messages."""

    folder: Path | None = None  # If the index is on a local disk, a corpus must leave this folder out.
    is_remote = False

    @abstractmethod
    def read(self, name: str) -> bytes:
        """Read a whole small file, or raise FileNotFoundError."""

    @abstractmethod
    def open(self, name: str, size: int) -> StoredBytes:
        """Open a file that should have this size, or raise FileNotFoundError. A remote one fails only when read."""

    @abstractmethod
    def exists(self, name: str) -> bool:
        """Say whether there is such a file, or a folder of files by that name."""

    @abstractmethod
    def create(self, name: str) -> NewFile:
        """Start a file that does not exist yet. It can be opened once it is closed."""

    @abstractmethod
    def writing(self, may_create: bool) -> AbstractContextManager[None]:
        """Hold the index as its only writer. If there is another, raise IndexLockedError here or in `commit`."""

    @abstractmethod
    def commit(self, manifest: bytes, new_files: Collection[str]) -> None:
        """Make the new files durable, and then replace the manifest in one step."""

    @abstractmethod
    def clear(self, kept: Collection[str]) -> None:
        """Remove the index's files, except the manifest and those in `kept`. The next write retries what fails."""

    def on_worker(self) -> AbstractContextManager["Storage"]:
        """Give the storage in which one task of a cluster's build works, while the driver holds it for writing."""
        return nullcontext(self)

    def hand_over(self, names: Collection[str]) -> None:  # noqa: B027
        """Let other machines read these new files. The driver calls it too, for the files that its workers made."""

    def for_reading(self) -> "Storage":
        """Give a storage of the same index that holds nothing of this one's writing or reading."""
        return self

    def fetched_bytes(self) -> int:
        return 0

    def successor(self) -> "Storage":
        """Give a storage that takes over only those of the fetched bytes that are read again."""
        return self

    def __truediv__(self, name: str) -> "StoredPath":
        return StoredPath(self, name)


@dataclass(frozen=True)
class StoredPath:
    """A file or a segment's folder in a storage."""

    storage: Storage
    name: str

    def __truediv__(self, name: str) -> "StoredPath":
        return StoredPath(self.storage, f"{self.name}/{name}")

    def __str__(self) -> str:
        return f"{self.storage}/{self.name}"

    @property
    def last_part(self) -> str:
        return self.name.rpartition("/")[2]
