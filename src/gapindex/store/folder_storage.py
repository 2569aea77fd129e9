"""An index in a folder. It is locked with flock, committed by a rename, and read through memory maps."""

import errno
import os
import re
import stat
from collections.abc import Collection, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext, suppress
from pathlib import Path, PurePosixPath

from gapindex.errors import GapindexError, IndexExistsError, IndexLockedError
from gapindex.store import durable, layout
from gapindex.store.compiled import MappedFile
from gapindex.store.storage import Storage

_OUR_FOLDER = re.compile(f"{layout.SEGMENTS}(/{layout.RANDOM_ID})?")
# File managers, git and NFS leave these in any folder, and systems at the top of a volume. They are neither ours to
# remove nor a sign of the user's files.
_LITTER = re.compile(
    r"\.DS_Store|\._.*|Icon\r|(eh)?thumbs\.db|desktop\.ini|\.directory|\.(git)?keep|\.(nfs|fuse_hidden).*"
    r"|lost\+found|\.Trash(es|-\d+)|\.fseventsd|\.Spotlight-V100|System Volume Information|\$RECYCLE\.BIN",
    re.I,
)


class FolderStorage(Storage):
    folder: Path

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def __str__(self) -> str:
        return str(self.folder)

    def read(self, name: str) -> bytes:
        with _as_missing(NotADirectoryError):
            return (self.folder / name).read_bytes()

    def open(self, name: str, size: int) -> MappedFile:
        with _as_missing(NotADirectoryError, IsADirectoryError):
            return MappedFile(os.path.join(self.folder, name))

    def exists(self, name: str) -> bool:
        """`Path.exists` will not do, since it may take a failing disk for an absent file."""
        try:
            os.stat(self.folder / name)
        except (FileNotFoundError, NotADirectoryError):
            return False
        return True

    def create(self, name: str) -> durable.LocalFile:
        if "/" in name:
            with suppress(FileExistsError):
                (self.folder / name).parent.mkdir()
        return durable.LocalFile(self.folder / name)

    def on_worker(self) -> AbstractContextManager[Storage]:
        if not self.exists(layout.SEGMENTS):
            raise GapindexError(f"a worker cannot see {self}: all must share it at the same path, or it must be a URL")
        return nullcontext(self)

    def commit(self, manifest: bytes, new_files: Collection[str]) -> None:
        paths, following = sorted(self.folder / name for name in new_files), self.folder / layout.NEXT_MANIFEST
        following.unlink(missing_ok=True)  # If the manifest is damaged, leftovers have not been cleared.
        with closing(durable.LocalFile(following)) as file:
            file.write(manifest)
        folders = {path.parent for path in paths} | {self.folder / layout.SEGMENTS, self.folder}
        for path in (*paths, following, *sorted(folders)):
            durable.sync(path)
        os.replace(following, self.folder / layout.MANIFEST)
        durable.sync(self.folder)

    def clear(self, kept: Collection[str]) -> None:
        """Readers have mapped their files already, so removing the files does not affect them."""
        folders = {str(PurePosixPath(name).parent) for name in kept}
        needed = {*kept, *folders, layout.MANIFEST, layout.LOCK, layout.SEGMENTS}
        unwanted = [self.folder / name for name, is_ours in _survey(self.folder) if is_ours and name not in needed]
        if unwanted:
            durable.sync(self.folder)  # A commit may have stopped after its rename, which must outlast the old files.
        for path in unwanted:
            with suppress(OSError):
                (os.rmdir if path.is_dir() else os.unlink)(path)

    @contextmanager
    def writing(self, may_create: bool) -> Iterator[None]:
        is_new = may_create and not self.exists("")
        if is_new:
            self.folder.mkdir(parents=True, exist_ok=True)
        if may_create:
            self._refuse_strangers()
        with self._locked():
            try:
                (self.folder / layout.SEGMENTS).mkdir(exist_ok=True)  # A copy may have lost it while it was empty.
                if is_new:
                    durable.sync(self.folder.parent)
                yield
            finally:
                with suppress(OSError):
                    if may_create and not self.exists(layout.MANIFEST):
                        self._leave_no_trace(is_new)

    @contextmanager
    def _locked(self) -> Iterator[None]:
        import filelock  # It takes longer to import than a search takes.

        # filelock's fallback is a marker file, and it would mistake the lock file that stays behind for a writer.
        lock = filelock.UnixFileLock(self.folder / layout.LOCK, timeout=0, fallback_to_soft=False)
        try:
            lock.acquire()
        except filelock.Timeout:
            raise IndexLockedError(f"another writer is changing {self}; try again when it has finished") from None
        except OSError as error:
            if error.errno not in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP):
                raise
            why = "this file system cannot lock files: mount it with flock, or write the index elsewhere and copy it"
            raise OSError(error.errno, why, str(self)) from None
        try:
            yield
        finally:
            lock.release()

    def _refuse_strangers(self) -> None:
        if not stat.S_ISDIR(os.stat(self.folder).st_mode):
            raise IndexExistsError(f"{self} is a file; an index is a folder of its own")
        entries = dict(_survey(self.folder))
        strangers = [name for name, is_ours in entries.items() if not is_ours]
        # A manifest that lies beside a lock or a segment is ours, however damaged it is.
        alone = layout.MANIFEST in entries and set(entries) <= {layout.MANIFEST, layout.SEGMENTS}
        if alone and not self.read(layout.MANIFEST).startswith(layout.SIGNATURE):
            strangers.append(layout.MANIFEST)
        if strangers:
            raise IndexExistsError(f"{self} holds {strangers[0]}, which is no part of an index; it is left as it is")

    def _leave_no_trace(self, is_new: bool) -> None:
        with suppress(OSError):
            (self.folder / layout.LOCK).unlink()
            (self.folder / layout.SEGMENTS).rmdir()
        if is_new:
            self.folder.rmdir()


@contextmanager
def _as_missing(*kinds: type[OSError]) -> Iterator[None]:
    try:
        yield
    except kinds as error:
        raise FileNotFoundError(errno.ENOENT, error.strerror, error.filename) from None


def _survey(index: Path, inside: str = "") -> Iterator[tuple[str, bool]]:
    """Give each entry's name, and whether we make such entries. A folder comes after its contents."""
    for entry in sorted(os.scandir(index / inside), key=lambda entry: entry.name):
        path = inside + entry.name
        if entry.is_dir(follow_symlinks=False) and _OUR_FOLDER.fullmatch(path):
            yield from _survey(index, path + "/")
            yield path, True
        elif not _LITTER.fullmatch(entry.name):
            yield path, entry.is_file(follow_symlinks=False) and bool(layout.OUR_PATH.fullmatch(path))
