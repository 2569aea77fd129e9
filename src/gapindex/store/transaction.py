"""A change to an index: lock, write new files, sync them, rename the manifest, and clear what it does not name."""

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath

import filelock

from gapindex.errors import CorruptIndexError, IndexExistsError, IndexLockedError
from gapindex.store import durable, layout
from gapindex.store import manifest as manifests
from gapindex.store.manifest import Manifest


def _exists(path: Path) -> bool:
    """Unlike `Path.exists`, which may take a failing disk for an absent file."""
    try:
        os.stat(path)
    except (FileNotFoundError, NotADirectoryError):
        return False
    return True


def _current_paths(folder: Path) -> set[str] | None:
    """What the manifest names; None where one is there but cannot say."""
    if not _exists(folder / layout.MANIFEST):
        return set()
    try:
        return manifests.read(folder).paths()
    except CorruptIndexError:
        return None


def _sweep(folder: Path) -> None:
    """Remove our files that the manifest on disk does not name. Readers have theirs mapped already."""
    needed = _current_paths(folder)
    if needed is None:
        return
    needed |= {str(PurePosixPath(path).parent) for path in needed} | {layout.MANIFEST, layout.LOCK, layout.SEGMENTS}
    unwanted = [path for path, is_ours in layout.survey(folder) if is_ours and path not in needed]
    if unwanted:
        durable.sync(folder)  # a commit may have been cut off after its rename, which must outlast what it replaced
    for path in unwanted:
        with suppress(OSError):  # the next write tries again
            (os.rmdir if (folder / path).is_dir() else os.unlink)(folder / path)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    # The fallback is a marker file. It would outlive a writer that was killed, and ours is there between writes too.
    lock = filelock.UnixFileLock(folder / layout.LOCK, timeout=0, fallback_to_soft=False)
    try:
        lock.acquire()
    except filelock.Timeout:
        raise IndexLockedError(f"another writer is changing {folder}; try again when it has finished") from None
    except OSError as error:
        if error.errno not in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP):
            raise
        why = "this file system cannot lock files: mount it with flock, or write the index elsewhere and copy it here"
        raise OSError(error.errno, why, str(folder)) from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def _swept(folder: Path) -> Iterator[None]:
    _sweep(folder)
    try:
        yield
    finally:
        with suppress(OSError):
            _sweep(folder)


@contextmanager
def changing(folder: Path) -> Iterator[bytes]:
    """Hold an index for writing, and give its manifest's bytes."""
    manifests.read(folder)  # before a lock file is left in a folder that is not ours
    with _locked(folder):
        manifest = manifests.read_bytes(folder)
        with _swept(folder):
            (folder / layout.SEGMENTS).mkdir(exist_ok=True)  # a copy may have lost it while it was empty
            yield manifest


def _refuse_foreign_folder(folder: Path) -> None:
    if not stat.S_ISDIR(os.stat(folder).st_mode):
        raise IndexExistsError(f"{folder} is a file; an index is a folder of its own")
    entries = dict(layout.survey(folder))
    strangers = [path for path, is_ours in entries.items() if not is_ours]
    # Beside a lock or a segment, a manifest is ours however damaged.
    alone = layout.MANIFEST in entries and set(entries) <= {layout.MANIFEST, layout.SEGMENTS}
    if alone and not (folder / layout.MANIFEST).read_bytes().startswith(manifests.SIGNATURE):
        strangers.append(layout.MANIFEST)
    if strangers:
        raise IndexExistsError(f"{folder} holds {strangers[0]}, which is no part of an index; it is left as it is")


@contextmanager
def creating(folder: Path, overwrite: bool) -> Iterator[None]:
    """Hold a folder for a new index. An index that is there stays whole until the commit."""
    is_new = not _exists(folder)
    if is_new:
        folder.mkdir(parents=True, exist_ok=True)
    _refuse_foreign_folder(folder)
    with _locked(folder):
        if _exists(folder / layout.MANIFEST) and not overwrite:
            raise IndexExistsError(f"there is an index at {folder}; `overwrite=True` replaces it")
        try:
            with _swept(folder):
                (folder / layout.SEGMENTS).mkdir(exist_ok=True)
                if is_new:
                    durable.sync(folder.parent)
                yield
        finally:
            with suppress(OSError):
                if not _exists(folder / layout.MANIFEST):
                    _leave_no_trace(folder, is_new)


def _leave_no_trace(folder: Path, is_new: bool) -> None:
    with suppress(OSError):
        (folder / layout.LOCK).unlink()
        (folder / layout.SEGMENTS).rmdir()
    if is_new:
        with suppress(OSError):
            folder.rmdir()


def commit(folder: Path, manifest: Manifest) -> None:
    new_files = {folder / path for path in manifest.paths() - (_current_paths(folder) or set())}
    (folder / layout.NEXT_MANIFEST).unlink(missing_ok=True)  # beside a damaged manifest nothing was swept
    durable.write_file(folder / layout.NEXT_MANIFEST, manifest.to_bytes())
    folders = {path.parent for path in new_files} | {folder / layout.SEGMENTS, folder}
    for path in (*sorted(new_files), folder / layout.NEXT_MANIFEST, *sorted(folders)):
        durable.sync(path)
    os.replace(folder / layout.NEXT_MANIFEST, folder / layout.MANIFEST)
    durable.sync(folder)
