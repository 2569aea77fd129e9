"""Walks a folder lazily, in the order that sorted() gives the relative paths."""

import errno
import os
import stat
from collections.abc import Iterator
from functools import partial
from itertools import accumulate
from operator import itemgetter
from typing import NamedTuple

from gapindex.corpus.folders.compiled import file_entry, list_folder
from gapindex.corpus.folders.first_patterns import FirstPatterns
from gapindex.corpus.folders.ignore_files import IgnoreFiles, read_ignore_file
from gapindex.corpus.folders.patterns import Patterns
from gapindex.corpus.problem import Problem
from gapindex.corpus.read_options import ReadOptions
from gapindex.corpus.sources import File
from gapindex.errors import CorpusError
from gapindex.support.true_paths import true_path


class _Folder(NamedTuple):
    name: str  # The name is relative. It ends with a slash, so that it sorts where its files do.
    trail: tuple[str, ...]  # These are the real paths of the folders that lead here, ending with this one.


_WalkEntry = File | Problem | _Folder


def unreadable(name: str, error: OSError) -> Problem:
    return Problem(name, "skipped", "unreadable", error.strerror or str(error))


class Walk:
    """Yields each entry below `root` that the patterns admit, either as a file to read or as a reason to skip it."""

    def __init__(self, root: str, options: ReadOptions, skip: str | None, subfolder: str = "") -> None:
        """`root` and `skip` are real paths. `subfolder`, the part to walk, is relative. Each ends with a slash."""
        self._root = root
        self._subfolder = subfolder
        self._options = options
        self._skip = None if skip is None or root.startswith(skip) else skip
        kind = FirstPatterns if options.first_release else Patterns
        self._patterns = kind(options.include, options.exclude) if options.include or options.exclude else None
        self._ignored = IgnoreFiles(partial(read_ignore_file, root)) if options.gitignore else None

    def __iter__(self) -> Iterator[File | Problem]:
        try:
            pending = self._list(self._folder(self._subfolder))
        except OSError as error:
            raise CorpusError(f"cannot read {self._root}{self._subfolder}: {error.strerror}") from None
        while pending:
            entry = pending.pop()
            if not isinstance(entry, _Folder):
                yield entry
                continue
            try:
                pending += self._list(entry)
            except OSError as error:
                yield unreadable(entry.name[:-1], error)

    def why_left_out(self, path: str) -> str | None:
        """Say why a walk from the root would not reach this file or folder. Return None if it would."""
        parent, patterns = "", "include or exclude" + " or gitignore" * self._options.gitignore
        for name in path.split("/"):
            mode = stat.S_IFLNK if os.path.islink(self._root + parent + name) else 0
            entry = self._judge(self._folder(parent), name, mode)
            if entry is None or isinstance(entry, Problem):
                return f"{parent}{name}: {entry.reason if entry else patterns}"
            parent += f"{name}/"
        return None

    def _folder(self, path: str) -> _Folder:
        steps = accumulate((f"{name}/" for name in path.split("/")[:-1]), initial=self._root)
        return _Folder(path, tuple(map(real_folder, steps)))

    def _list(self, folder: _Folder) -> list[_WalkEntry]:
        """Return a folder's entries in reverse order, so that they can be popped."""
        files, others = list_folder(self._root, folder.name, self._options.hidden)
        if self._patterns is not None:
            files = [file for file in files if self._patterns.admit(file.name)]
        if self._ignored is not None:
            files = [file for file in files if not self._ignored.leaves_out(file.name)]
        entries = [*files, *filter(None, (self._judge(folder, name, mode) for name, mode in others))]
        entries.sort(key=itemgetter(0), reverse=True)
        return entries

    def _judge(self, parent: _Folder, name: str, mode: int) -> _WalkEntry | None:
        """Decide what to do with an entry whose `mode` is given, or is 0 if unknown.

        Return None if the entry is left out without a problem row.
        """
        path, is_link = parent.name + name, stat.S_ISLNK(mode)
        target: _WalkEntry = Problem(path, "skipped", "not a regular file")
        may_be_folder = False
        if is_link or not mode:
            try:
                status = os.stat(self._root + path)
            except OSError as error:
                target = _unreachable(path, is_link, error)
                may_be_folder = self._options.follow_links or not is_link
            else:
                mode = status.st_mode
                target = file_entry(path, status) if stat.S_ISREG(mode) else target
        is_folder, real = stat.S_ISDIR(mode), f"{parent.trail[-1]}{name}/"
        if is_folder and is_link:
            real = real_folder(real)
        if is_folder and self._skip and real.startswith(self._skip):
            return None
        forms = [path, f"{path}/"] if may_be_folder else [path + "/" * is_folder]
        if self._patterns is not None and not any(map(self._patterns.admit, forms)):
            return None
        if self._ignored is not None and self._ignored.leaves_out(path + "/" * (is_folder and not is_link)):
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
    return os.path.join(true_path(path), "")
