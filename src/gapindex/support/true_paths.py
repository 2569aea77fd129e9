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
