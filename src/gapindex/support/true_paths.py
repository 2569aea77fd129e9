"""One spelling for each path, so that paths can be compared on a file system that ignores letter case."""

import os
import unicodedata
from pathlib import Path


def true_path(path: str | os.PathLike[str]) -> Path:
    return as_listed(Path(os.path.realpath(path)))


def as_listed(absolute: Path) -> Path:
    """The path with each name that exists spelt as its folder lists it. Links stay links."""
    root, *names = absolute.parts
    found = Path(root)
    for name in names:
        found /= _listed_name(found, name)
    return found


def _listed_name(folder: Path, name: str) -> str:
    other = "".join(char.swapcase() if len(char.swapcase()) == 1 else char for char in name)  # exFAT keeps ß from SS
    if other == name or not (os.path.lexists(folder / other) and os.path.lexists(folder / name)):
        return name  # which spares listing the folder wherever case matters
    try:
        listed = os.listdir(folder)
    except OSError:
        return name
    return name if name in listed else next((each for each in listed if _caseless(each) == _caseless(name)), name)


def _caseless(name: str) -> str:
    return unicodedata.normalize("NFD", name).casefold()


def way_to(corpus: object, index: Path | None) -> str | None:
    """Give a relative path, which survives a move of both and says little about the user's disk."""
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
