"""An index at a URL. A writer works in a local scratch folder, uploads, and commits by a conditional put."""

import errno
import tempfile
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from gapindex.errors import CorruptIndexError, IndexExistsError, IndexLockedError, IndexNotFoundError, StoreError
from gapindex.store import layout
from gapindex.store import manifest as manifests
from gapindex.store.folder_storage import FolderStorage
from gapindex.store.remote import retiring
from gapindex.store.remote.fetching import Fetcher
from gapindex.store.storage import NewFile, Storage, StoredBytes
from gapindex.support.object_store import FailedConditionError, MissingObjectError, ObjectStore, Version
from gapindex.support.waiting import side_by_side

_UPLOADS_AT_ONCE = 8


@dataclass
class _Write:
    manifest: bytes | None  # the one that this write changes, or None if there is no index
    version: Version | None
    began: float = field(default_factory=time.time)
    uploaded: set[str] = field(default_factory=set)  # No other writer knows of these files until they are committed.


class UrlStorage(Storage):
    is_remote = True

    def __init__(self, store: ObjectStore) -> None:
        self.store, self.fetcher = store, Fetcher(store)
        self._scratch: FolderStorage | None = None
        self._write: _Write | None = None

    def __str__(self) -> str:
        return str(self.store)

    def __repr__(self) -> str:
        return f"<UrlStorage {self}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return UrlStorage, (self.store,)

    def read(self, name: str) -> bytes:
        if self._write is None or name != layout.MANIFEST:
            return self._get(name)[0]
        if self._write.manifest is None:
            raise FileNotFoundError(name)
        return self._write.manifest

    def _get(self, name: str) -> tuple[bytes, Version]:
        try:
            return self.store.get(name)
        except MissingObjectError as error:
            if "NoSuchBucket" in str(error) or "ContainerNotFound" in str(error):
                raise IndexNotFoundError(f"there is no index at {self}, because its bucket does not exist") from None
            raise

    def open(self, name: str, size: int) -> StoredBytes:
        return (self._scratch if self._scratch and self._scratch.exists(name) else self.fetcher).open(name, size)

    def exists(self, name: str) -> bool:
        """A store has no folders, so `segments` never exists, even if a failed first build has left files under it."""
        if self._write is not None and name == layout.MANIFEST:
            return self._write.manifest is not None
        return name != layout.SEGMENTS and self.store.find(name) is not None

    def create(self, name: str) -> NewFile:
        assert self._scratch is not None
        return self._scratch.create(name)

    def for_reading(self) -> "UrlStorage":
        return UrlStorage(self.store)

    def fetched_bytes(self) -> int:
        return self.fetcher.nbytes

    def successor(self) -> "UrlStorage":
        (following := UrlStorage(self.store)).fetcher.succeed(self.fetcher)
        return following

    @contextmanager
    def _with_scratch(self) -> Iterator[None]:
        with tempfile.TemporaryDirectory(prefix="gapindex-") as folder:
            Path(folder, layout.SEGMENTS).mkdir()
            self._scratch = FolderStorage(Path(folder))
            try:
                yield
            finally:
                self._scratch = None
                self.fetcher.forget()

    @contextmanager
    def on_worker(self) -> Iterator["UrlStorage"]:
        with (own := UrlStorage(self.store))._with_scratch():
            yield own

    def hand_over(self, names: Collection[str]) -> None:
        assert self._scratch is not None
        if self._write is not None:
            self._write.uploaded.update(names)
        uploads = [
            partial(self.store.put, name, self._scratch.folder / name) for name in names if self._scratch.exists(name)
        ]
        side_by_side(uploads, _UPLOADS_AT_ONCE)

    @contextmanager
    def writing(self, may_create: bool) -> Iterator[None]:
        if self.store.is_web_server:
            raise StoreError(errno.EROFS, "a web server can only be read: write to a folder or a bucket", str(self))
        try:
            write = _Write(*self._get(layout.MANIFEST))
        except MissingObjectError:
            write = _Write(None, None)
        if may_create:
            self._refuse_strangers(write.manifest)
        self._require_conditional_puts()
        self._write = write
        try:
            with self._with_scratch():
                yield
        except Exception:
            with suppress(OSError):
                retiring.remove(self.store, write.uploaded)
            raise
        else:
            with suppress(OSError, CorruptIndexError):  # The next write tries again.
                retiring.remove(self.store, write.uploaded)
                retiring.remove_expired(self.store, self._files_of(self.store.get(layout.MANIFEST)[0]))
        finally:
            self._write = None

    def _files_of(self, manifest: bytes | None) -> set[str]:
        return set() if manifest is None else manifests.parse(manifest, self / layout.MANIFEST).paths()

    def _refuse_strangers(self, manifest: bytes | None) -> None:
        """An empty object may be some tool's stand-in for a folder."""
        names = (
            each.name for each in self.store.listing() if each.size and not retiring.OUR_OBJECT.fullmatch(each.name)
        )
        stranger = layout.MANIFEST if manifest and not manifest.startswith(layout.SIGNATURE) else next(names, None)
        if stranger is not None:
            raise IndexExistsError(f"{self} holds {stranger}, which is no part of an index; it is left as it is")

    def _require_conditional_puts(self) -> None:
        """Some stores accept a condition and ignore it. Only a trial shows that."""
        name = (layout.new_segment_folder(self) / layout.RUN).name

        def is_refused(version: Version | None) -> bool:
            try:
                self.store.replace(name, b"", version)
            except StoreError as error:
                if not isinstance(error, FailedConditionError) and error.errno != errno.ENOTSUP:
                    raise
                return isinstance(error, FailedConditionError)
            return False

        self.store.put(name, b"")
        try:
            refused = side_by_side([partial(is_refused, None), partial(is_refused, {"e_tag": '"0"', "version": "1"})])
        finally:
            with suppress(OSError):
                self.store.delete(name)
        if not all(refused):
            why = "this store cannot put conditionally, so one writer could undo another's work; nothing was written"
            raise StoreError(errno.ENOTSUP, why, str(self))

    def commit(self, manifest: bytes, new_files: Collection[str]) -> None:
        write = self._write
        assert write is not None
        if time.time() - write.began > retiring.LONGEST_WRITE_SECONDS:
            raise StoreError(errno.ETIMEDOUT, "the write took so long that its first files may be gone", str(self))
        self.hand_over(new_files)
        with suppress(CorruptIndexError):
            retiring.retire(self.store, self._files_of(write.manifest) - self._files_of(manifest))
        write.uploaded.difference_update(new_files)  # From here on they may be committed, whatever the reply is.
        try:
            self.store.replace(layout.MANIFEST, manifest, write.version)
        except StoreError as error:
            if not self._has_landed(manifest, new_files):
                if not isinstance(error, FailedConditionError):
                    raise _perhaps_committed(error) from None
                write.uploaded.update(new_files)
                # If its reply was lost, a commit that added no file has left no sign of itself.
                outcome = "nothing was changed" if new_files else "this change may not have been made"
                raise IndexLockedError(f"another writer changed {self} meanwhile, so {outcome}; try again") from None
        write.manifest = manifest

    def _has_landed(self, manifest: bytes, new_files: Collection[str]) -> bool:
        """If a reply is lost, the retry fails against our own manifest. Another writer may even have built on it."""
        try:
            current = self.store.get(layout.MANIFEST)[0]
            if current == manifest or not self._files_of(current).isdisjoint(new_files):
                return True
            return any(retiring.was_retired(self.store, name) for name in [*new_files][:1])
        except (MissingObjectError, CorruptIndexError):
            return False
        except StoreError as later:
            raise _perhaps_committed(later) from None

    def clear(self, kept: Collection[str]) -> None:
        """Files are removed when `writing` ends, and only as `retiring` allows."""


def _perhaps_committed(error: StoreError) -> StoreError:
    why = f"{error.strerror}; the index is whole, but the change may or may not have been made"
    return type(error)(error.errno, why, error.filename)
