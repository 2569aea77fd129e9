"""An index that is kept in memory, and pickles whole."""

import errno
import io
from collections.abc import Collection
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass

from gapindex.store import layout
from gapindex.store.storage import Storage, StoredBytes


@dataclass
class _HeldBytes(StoredBytes):
    content: bytes

    @property
    def buffer(self) -> bytes:
        return self.content


class _NewBytes(io.BytesIO):
    def __init__(self, files: dict[str, bytes], name: str) -> None:
        self._files, self._name = files, name

    def close(self) -> None:
        if not self.closed:
            self._files[self._name] = self.getvalue()
        super().close()


class MemoryStorage(Storage):
    def __init__(self) -> None:
        self.files: dict[str, bytes] = {}

    def __str__(self) -> str:
        return "(memory)"

    def read(self, name: str) -> bytes:
        if name not in self.files:
            raise FileNotFoundError(errno.ENOENT, "no such file", name)
        return self.files[name]

    def open(self, name: str, size: int) -> _HeldBytes:
        return _HeldBytes(self.read(name))

    def exists(self, name: str) -> bool:
        return name in self.files

    def create(self, name: str) -> _NewBytes:
        return _NewBytes(self.files, name)

    def writing(self, may_create: bool) -> AbstractContextManager[None]:
        return nullcontext()

    def commit(self, manifest: bytes, new_files: Collection[str]) -> None:
        self.files[layout.MANIFEST] = manifest

    def clear(self, kept: Collection[str]) -> None:
        for name in self.files.keys() - {*kept, layout.MANIFEST}:
            del self.files[name]
