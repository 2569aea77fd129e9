"""The names inside an index's folder. Nothing with another name is ever removed."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from gapindex.support.true_paths import true_path

MANIFEST = "manifest.json"
NEXT_MANIFEST = "manifest.json.next"
LOCK = "write.lock"
SEGMENTS = "segments"

POSTINGS = "postings.bin"
FREQUENCIES = "frequencies.bin"
POSITIONS = "positions.bin"
TERMS = "terms.parquet"
DOCUMENTS = "documents.parquet"
PERMUTATION = "permutation.bin"
NAME_FILTERS = "name-filters.bin"

_ID = "[0-9a-f]{12}"
_OF_SEGMENTS = (POSTINGS, FREQUENCIES, POSITIONS, TERMS, DOCUMENTS, PERMUTATION, NAME_FILTERS)
OUR_FILE = re.compile(
    "|".join(map(re.escape, (MANIFEST, NEXT_MANIFEST, LOCK, *_OF_SEGMENTS)))
    + rf"|deleted-{_ID}\.bin|problems-{_ID}\.parquet"
)
_OUR_FOLDER = re.compile(f"{SEGMENTS}(/{_ID})?")
# What file managers, git and NFS leave in any folder, and systems at the top of a volume. It is neither ours to remove
# nor a sign of the user's files.
_LITTER = re.compile(
    r"\.DS_Store|\._.*|Icon\r|(eh)?thumbs\.db|desktop\.ini|\.directory|\.(git)?keep|\.(nfs|fuse_hidden).*"
    r"|lost\+found|\.Trash(es|-\d+)|\.fseventsd|\.Spotlight-V100|System Volume Information|\$RECYCLE\.BIN",
    re.I,
)
_SEGMENT_FILE = re.compile(r"(?!problems-).*\.(bin|parquet)")


def index_folder(path: str | os.PathLike[str]) -> Path:
    return Path(os.path.expanduser(path)).absolute()  # Path.expanduser would raise for a name such as "~notes".


def new_id() -> str:
    """Random, so that writers on several machines need not agree on anything."""
    return os.urandom(6).hex()


def new_deletions_name() -> str:
    return f"deleted-{new_id()}.bin"


def is_deletions(name: str) -> bool:
    return name.startswith("deleted-")


def new_problems_name() -> str:
    return f"problems-{new_id()}.parquet"


def new_segment_folder(index: Path) -> Path:
    folder = index / SEGMENTS / new_id()
    folder.mkdir()
    return folder


def way_to(corpus: object, index: Path) -> str | None:
    """A relative path: it survives a move of both, and tells whoever gets the index the least about the user's disk."""
    if not isinstance(corpus, str | os.PathLike) or not (os.path.isdir(corpus) or os.path.isfile(corpus)):
        return None
    return os.path.relpath(true_path(corpus), true_path(index))


def is_inside(path: str, index: Path) -> bool:
    """Whether the path, once its links are followed, is the index's folder or anything in it."""
    return true_path(path).is_relative_to(true_path(index))


def survey(index: Path, inside: str = "") -> Iterator[tuple[str, bool]]:
    """Each entry's relative path but for litter, a folder after its contents, and whether it is one that we make."""
    for entry in sorted(os.scandir(index / inside), key=lambda entry: entry.name):
        path = inside + entry.name
        if entry.is_dir(follow_symlinks=False) and _OUR_FOLDER.fullmatch(path):
            yield from survey(index, path + "/")
            yield path, True
        elif not _LITTER.fullmatch(entry.name):
            depth = 2 if _SEGMENT_FILE.fullmatch(entry.name) else 0
            in_place = path.count("/") == depth and entry.is_file(follow_symlinks=False)
            yield path, in_place and bool(OUR_FILE.fullmatch(entry.name))
