"""These give each path one spelling, so that paths can be compared on a file system that ignores letter case."""

import os
import unicodedata
from pathlib import Path


def true_path(path: str | os.PathLike[str]) -> Path:
    return as_listed(Path(os.path.realpath(path)))


def as_listed(absolute: Path) -> Path:
    """Return the path with each existing name spelt as its folder lists it. Links are not resolved."""
    root, *names = absolute.parts
    found = Path(root)
    for name in names:
        found /= _listed_name(found, name)
    return found


def _listed_name(folder: Path, name: str) -> str:
    other = "".join(char.swapcase() if len(char.swapcase()) == 1 else char for char in name)  # On exFAT, ß is not SS.
    if other == name or not (os.path.lexists(folder / other) and os.path.lexists(folder / name)):
        return name  # No other spelling names this file, so the folder need not be listed.
    try:
        listed = os.listdir(folder)
    except OSError:
        return name
    return name if name in listed else next((each for each in listed if _caseless(each) == _caseless(name)), name)


def _caseless(name: str) -> str:
    return unicodedata.normalize("NFD", name).casefold()


def path_from_index(corpus: object, index: Path | None) -> str | None:
    """Return the relative path from index to corpus. It survives moving both, and reveals little of the user's disk."""
    if index is None or not isinstance(corpus, str | os.PathLike):
        return None
    return (
        os.path.relpath(true_path(corpus), true_path(index))
        if os.path.isdir(corpus) or os.path.isfile(corpus)
        else None
    )


def is_inside(path: str, folder: Path | None) -> bool:
    """Say whether the path, once its links are followed, is the folder or anything in it."""
    return folder is not None and true_path(path).is_relative_to(true_path(folder))
