"""Walking a folder lazily, in the order of sorted() on the relative paths."""

import errno
import os
import stat
from collections.abc import Iterator
from operator import itemgetter
from typing import NamedTuple

from gapindex.corpus.files import file_entry, list_folder
from gapindex.corpus.model import File, Problem, ReadOptions
from gapindex.corpus.patterns import Patterns
from gapindex.errors import CorpusError


class _Folder(NamedTuple):
    name: str  # relative, with a slash at the end: so it sorts where its files do
    trail: tuple[str, ...]  # the real paths of the folders that lead here, this one last


_Entry = File | Problem | _Folder


def unreadable(name: str, error: OSError) -> Problem:
    return Problem(name, "skipped", "unreadable", error.strerror or str(error))


class Walk:
    """Every entry below `root` that the patterns admit, as a file to read or as the reason not to."""

    def __init__(self, root: str, options: ReadOptions, skip: str | None) -> None:
        """Both paths are real ones, and end with a slash."""
        self._root = root
        self._options = options
        self._skip = None if skip is None or root.startswith(skip) else skip
        self._patterns = Patterns(options.include, options.exclude) if options.include or options.exclude else None

    def __iter__(self) -> Iterator[File | Problem]:
        try:
            pending = self._list(_Folder("", (self._root,)))
        except OSError as error:
            raise CorpusError(f"cannot read {self._root}: {error.strerror}") from None
        while pending:
            entry = pending.pop()
            if not isinstance(entry, _Folder):
                yield entry
                continue
            try:
                pending += self._list(entry)
            except OSError as error:
                yield unreadable(entry.name[:-1], error)

    def _list(self, folder: _Folder) -> list[_Entry]:
        """A folder's entries, last first."""
        files, others = list_folder(self._root, folder.name, self._options.hidden)
        if self._patterns is not None:
            files = [file for file in files if self._patterns.admit(file.name)]
        entries = [*files, *filter(None, (self._judge(folder, name, mode) for name, mode in others))]
        entries.sort(key=itemgetter(0), reverse=True)
        return entries

    def _judge(self, parent: _Folder, name: str, mode: int) -> _Entry | None:
        path, is_link = parent.name + name, stat.S_ISLNK(mode)
        target: _Entry = Problem(path, "skipped", "not a regular file")
        if is_link or not mode:
            try:
                status = os.stat(self._root + path)
            except OSError as error:
                target = _unreachable(path, is_link, error)
            else:
                mode = status.st_mode
                target = file_entry(path, status.st_size, status.st_mtime_ns) if stat.S_ISREG(mode) else target
        is_folder, real = stat.S_ISDIR(mode), f"{parent.trail[-1]}{name}/"
        if is_folder and is_link:
            real = real_folder(real)
        if is_folder and self._skip and real.startswith(self._skip):
            return None
        if self._patterns is not None and not self._patterns.admit(path + "/" * is_folder):
            return None
        if name[0] == "." and not self._options.hidden:
            return Problem(path, "skipped", "hidden")
        if is_link and not self._options.follow_links:
            return Problem(path, "skipped", "link")
        if not is_folder:
            return target
        if real in parent.trail:
            return Problem(path, "skipped", "link loop")
        return _Folder(f"{path}/", (*parent.trail, real))


def _unreachable(path: str, is_link: bool, error: OSError) -> Problem:
    if error.errno == errno.ELOOP:
        return Problem(path, "skipped", "link loop")
    if error.errno in (errno.ENOENT, errno.ENOTDIR) and is_link:
        return Problem(path, "skipped", "dangling link")
    return unreadable(path, error)


def real_folder(path: str | os.PathLike[str]) -> str:
    return os.path.join(os.path.realpath(path), "")
