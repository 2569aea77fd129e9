"""A tree's own .gitignore files. Those above it, and the user's global ones, are no part of it."""

import errno
import os
from collections.abc import Callable
from functools import lru_cache

from gapindex.corpus.folders.patterns import PathRule, git_rules, last_verdict
from gapindex.errors import CorpusError

IGNORE_FILE = ".gitignore"
GIT_FILES = (f"/{IGNORE_FILE}", "/.git/HEAD", "/.git")  # The paths that IgnoreFiles reads end in one of these.
MOST_IGNORE_BYTES = 100 << 20  # as in git


class IgnoreFiles:
    def __init__(self, read: Callable[[str], bytes | None]) -> None:
        """`read` gives the content of the file at a relative path, if there is one."""
        self._read = read
        self._rules_in = lru_cache(1 << 12)(self._load)
        self._is_repository = lru_cache(1 << 12)(self._holds_repository)

    def leaves_out(self, path: str) -> bool:
        """Of a file, or of a folder, whose path ends with a slash. Its parent is not left out."""
        if f"/{path}".endswith(("/.git", "/.git/")):
            return True
        end = len(path)
        while end:  # the nearest file that has a say decides
            end = path.rfind("/", 0, end - 1) + 1
            if (rules := self._rules_in(path[:end])) and (
                verdict := last_verdict(rules, _as_bytes(path[end:]))
            ) is not None:
                return verdict
            if self._is_repository(path[:end]):  # No rule from above reaches into it.
                break
        return False

    def _holds_repository(self, folder: str) -> bool:
        """In a submodule or a worktree, .git is a file that says where the repository is."""
        try:
            return bool(self._read(f"{folder}.git/HEAD")) or (self._read(f"{folder}.git") or b"").startswith(b"gitdir:")
        except CorpusError:  # Git too takes a repository that it cannot read for none.
            return False

    def _load(self, folder: str) -> list[PathRule]:
        content = self._read(folder + IGNORE_FILE) or b""
        return git_rules(content.removeprefix(b"\xef\xbb\xbf").decode("latin-1").split("\n"))


def _as_bytes(path: str) -> str:
    """A character for each byte, which is what git matches."""
    return path if path.isascii() else os.fsencode(path).decode("latin-1")


def read_ignore_file(root: str, path: str) -> bytes | None:
    """Like git, it follows no link."""
    try:
        with open(
            root + path, "rb", opener=lambda at, flags: os.open(at, flags | os.O_NOFOLLOW | os.O_NONBLOCK)
        ) as raw:
            return raw.read(MOST_IGNORE_BYTES)
    except OSError as error:
        if error.errno in (errno.ENOENT, errno.ELOOP, errno.EISDIR, errno.ENOTDIR):
            return None
        raise CorpusError(f"cannot read {root}{path}, which `gitignore=True` needs: {error.strerror}") from None
