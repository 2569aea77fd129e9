"""Changes an index: becomes its writer, commits a new manifest, and removes the files that it does not name."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from gapindex.errors import CorruptIndexError, IndexExistsError
from gapindex.store import layout
from gapindex.store import manifest as manifests
from gapindex.store.manifest import Manifest
from gapindex.store.storage import Storage


def _current_files(storage: Storage) -> set[str] | None:
    """Give the files that the manifest names, or None if it is too damaged to say."""
    if not storage.exists(layout.MANIFEST):
        return set()
    try:
        return manifests.read(storage).paths()
    except CorruptIndexError:
        return None


def _clear_leftovers(storage: Storage) -> None:
    if (kept := _current_files(storage)) is not None:
        storage.clear(kept)


@contextmanager
def _without_leftovers(storage: Storage) -> Iterator[None]:
    _clear_leftovers(storage)
    try:
        yield
    finally:
        with suppress(OSError):
            _clear_leftovers(storage)


@contextmanager
def changing(storage: Storage) -> Iterator[bytes]:
    """Hold an index for writing, and give its manifest's bytes."""
    manifests.read(storage)  # This comes first, so that no lock is left in a folder that is not an index.
    with storage.writing(may_create=False), _without_leftovers(storage):
        yield manifests.read_bytes(storage)


@contextmanager
def creating(storage: Storage, overwrite: bool) -> Iterator[None]:
    """Hold the storage for writing a new index. An index that is there stays whole until the commit."""
    with storage.writing(may_create=True):
        if storage.exists(layout.MANIFEST) and not overwrite:
            raise IndexExistsError(f"there is an index at {storage}; `overwrite=True` replaces it")
        with _without_leftovers(storage):
            yield


def commit(storage: Storage, manifest: Manifest) -> None:
    storage.commit(manifest.to_bytes(), manifest.paths() - (_current_files(storage) or set()))
