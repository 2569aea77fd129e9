"""Applies the .gitignore files inside a corpus. Those above the corpus, and the user's global ones, are not read."""

import errno
import os
from collections.abc import Callable
from functools import lru_cache

from gapindex.corpus.folders.patterns import PathRule, git_rules, last_verdict
from gapindex.errors import CorpusError

IGNORE_FILE = ".gitignore"
GIT_FILES = (f"/{IGNORE_FILE}", "/.git/HEAD", "/.git")  # The paths that IgnoreFiles reads end in one of these.
MOST_IGNORE_BYTES = 100 << 20  # Git has the same limit.


class IgnoreFiles:
    def __init__(self, read: Callable[[str], bytes | None]) -> None:
        """`read` returns the content of the file at a relative path, or None if there is no such file."""
        self._read = read
        self._rules_in = lru_cache(1 << 12)(self._load)
        self._is_repository = lru_cache(1 << 12)(self._holds_repository)

    def leaves_out(self, path: str) -> bool:
        """Say whether git would ignore a file or folder.

        A folder's path ends with a slash, and the parent must not be ignored.
        """
        if f"/{path}".endswith(("/.git", "/.git/")):
            return True
        end = len(path)
        while end:  # The nearest .gitignore that has a matching rule decides.
            end = path.rfind("/", 0, end - 1) + 1
            if (rules := self._rules_in(path[:end])) and (
                verdict := last_verdict(rules, _as_bytes(path[end:]))
            ) is not None:
                return verdict
            if self._is_repository(path[:end]):  # Rules from above do not apply inside a nested repository.
                break
        return False

    def _holds_repository(self, folder: str) -> bool:
        """In a submodule or a worktree, .git is a file that says where the repository is."""
        try:
            return bool(self._read(f"{folder}.git/HEAD")) or (self._read(f"{folder}.git") or b"").startswith(b"gitdir:")
        except CorpusError:  # Git also treats a repository that it cannot read as an ordinary folder.
            return False

    def _load(self, folder: str) -> list[PathRule]:
        content = self._read(folder + IGNORE_FILE) or b""
        return git_rules(content.removeprefix(b"\xef\xbb\xbf").decode("latin-1").split("\n"))


def _as_bytes(path: str) -> str:
    """Return the path with one character for each byte, because git matches bytes."""
    return path if path.isascii() else os.fsencode(path).decode("latin-1")


def read_ignore_file(root: str, path: str) -> bytes | None:
    """Return a file's content, or None if it is missing. As in git, a link is not followed."""
    try:
        with open(
            root + path, "rb", opener=lambda at, flags: os.open(at, flags | os.O_NOFOLLOW | os.O_NONBLOCK)
        ) as raw:
            return raw.read(MOST_IGNORE_BYTES)
    except OSError as error:
        if error.errno in (errno.ENOENT, errno.ELOOP, errno.EISDIR, errno.ENOTDIR):
            return None
        raise CorpusError(f"cannot read {root}{path}, which `gitignore=True` needs: {error.strerror}") from None
