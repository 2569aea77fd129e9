"""The result of a change to an index."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Changes:
    """What `add`, `update` or `delete` did, counted in documents.

    Parameters
    ----------
    added : int
        Documents with a new name.
    replaced : int
        Documents that took the place of one with their name.
    deleted : int
        Documents that went, and were not replaced.
    problems : int
        The rows of `Index.problems` that this reading gave.
    not_found : tuple of str
        Names that `delete` was given and the index did not have.
    """

    added: int = 0
    replaced: int = 0
    deleted: int = 0
    problems: int = 0
    not_found: tuple[str, ...] = ()
