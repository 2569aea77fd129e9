"""The errors and the warning of gapindex. A wrong argument is a plain ValueError or TypeError."""

import sys
import warnings


class GapindexError(Exception):
    """The base class of gapindex's own errors. A failing disk raises OSError instead."""


class QueryError(GapindexError):
    """A query that cannot be answered.

    Parameters
    ----------
    message : str
        What is wrong.
    position : int or None
        Where the fault is in the query's text, in characters from 0, or None for query objects. It is kept as the
        attribute `position`.
    """

    def __init__(self, message: str, position: int | None = None) -> None:
        super().__init__(message, position)
        self.position = position

    def __str__(self) -> str:
        return str(self.args[0]) if self.position is None else f"{self.args[0]} at position {self.position}"


class CorpusError(GapindexError):
    """The input cannot be read as it stands. The message names the file and the line."""


class CorruptIndexError(GapindexError):
    """Stored bytes are damaged or missing, or are in a format that is newer than this release."""


class IndexLockedError(GapindexError):
    """Another writer holds the index."""


class IndexNotFoundError(GapindexError, FileNotFoundError):
    """There is no index at the path."""


class IndexExistsError(GapindexError, FileExistsError):
    """The path holds an index or other files, which a build or an export must not replace."""


class ClosedIndexError(GapindexError, ValueError):
    """An Index was used after `close`, or was unpickled after a change had removed its files."""


class StoreError(GapindexError, OSError):
    """A request to an object store or a web server failed. Users know it only as its two bases."""

    def __str__(self) -> str:
        return f"{self.filename}: {self.strerror}"


class MalformedListError(CorruptIndexError, ValueError):
    """The bytes are not a valid list of ids."""


class GapindexWarning(UserWarning):
    """The call worked as documented, but that is probably not what you meant. The message says what to do."""


def warn(message: str) -> None:
    """Issue a GapindexWarning that points at the user's line, however deep in the package it arises."""
    level, frame = 1, sys._getframe()
    while frame.f_back is not None and frame.f_globals.get("__name__", "").partition(".")[0] == "gapindex":
        level, frame = level + 1, frame.f_back
    warnings.warn(message, GapindexWarning, stacklevel=level)
