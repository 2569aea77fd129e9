"""The result of a change to an index."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Changes:
    """The result of `add`, `update` or `delete`.

    Parameters
    ----------
    added : int
        How many documents were added under a new name.
    replaced : int
        How many documents replaced one with the same name.
    deleted : int
        How many documents were removed and not replaced.
    problems : int
        How many problems this call found in its input. `Index.problems` lists them.
    not_found : tuple of str
        The names that were passed to `delete` but were not in the index.
    """

    added: int = 0
    replaced: int = 0
    deleted: int = 0
    problems: int = 0
    not_found: tuple[str, ...] = ()
