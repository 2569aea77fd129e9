"""Recognises that a path is a file or subfolder of the corpus that an index was built from.

An index stores only a digest of the corpus's real path, so we look for that digest among the folders above the path.
"""

import hashlib
import os
import stat
from dataclasses import dataclass, replace
from pathlib import Path

from gapindex.corpus.decoding.compression import format_suffix
from gapindex.corpus.folders.compiled import file_entry
from gapindex.corpus.folders.disk_source import DiskSource
from gapindex.corpus.folders.folder_records import reads_as_records
from gapindex.corpus.folders.walking import Walk, real_folder
from gapindex.corpus.read_options import ReadOptions
from gapindex.corpus.records.origin import NoRecordsError
from gapindex.corpus.records.record_formats import format_by_name
from gapindex.corpus.sources import File, FileSource
from gapindex.errors import CorpusError
from gapindex.support.true_paths import as_listed, true_path
from gapindex.support.urls import is_url, shown


def path_digest(corpus: object) -> str | None:
    """Return a digest of the corpus's path. An index may be published, so it must not hold the user's folder names."""
    if not isinstance(corpus, str | os.PathLike):
        return None
    return hashlib.sha256(os.fsencode(shown(corpus) if is_url(corpus) else true_path(corpus))).hexdigest()[:16]


@dataclass(frozen=True)
class CorpusPart:
    root: str  # This is the corpus's real path, with a slash at the end.
    name: str  # This is the part's path, relative to the root.
    file: File | None  # This is None for a subfolder.
    options: ReadOptions  # These are the options that the corpus is read with.
    skip: str | None  # This is the index's real path, with a slash at the end.

    def why_left_out(self) -> str | None:
        """Say why a walk of the whole corpus would not read this part. Return None if it would."""
        return Walk(self.root, self.options, self.skip).why_left_out(self.name)

    def reads_alike(self, options: ReadOptions) -> bool:
        """Say whether the part gives the same documents alone, with these options, as it does in the corpus."""
        if self.file is None:
            return options.records == self.options.records
        return reads_as_records(self.name, options, True) == reads_as_records(self.name, self.options, False)

    def holds_records(self, options: ReadOptions) -> bool:
        """Say whether the part is a file of records when it is read as a corpus of its own. A broken one counts."""
        if self.file is None or not reads_as_records(self.name, options, True):
            return False
        is_named_so = format_by_name(self.name) is not None
        try:
            return next(self.open(options, alone=True).jobs(), None) is not None or is_named_so
        except CorpusError as error:
            return is_named_so and not (isinstance(error, NoRecordsError) and format_suffix(self.name) == ".json")

    def open(self, options: ReadOptions, *, alone: bool = False) -> FileSource:
        """Open the part, with its files named from the corpus's root.

        With `alone`, its records are read as if the part were a corpus of its own.
        """
        source = DiskSource(
            self.root,
            self.root,
            options
            if alone
            else replace(
                options, records=self.options.records, format=self.options.format, columns=self.options.columns
            ),
        )
        if self.file is None:
            return replace(source, skip=self.skip, subfolder=f"{self.name}/")
        return replace(source, listing=[self.file], lone_file=alone, required=True)


def find_part(source: object, digest: str | None, options: ReadOptions, index: Path | None) -> CorpusPart | None:
    """Return the part that `source` names, or None if it is not strictly inside the corpus that has this digest."""
    if not isinstance(source, str) or digest is None:
        return None
    try:
        status = os.stat(source)
    except (OSError, ValueError):
        return None  # The caller will report the error when it opens the path.
    is_file = stat.S_ISREG(status.st_mode)
    if not (is_file or stat.S_ISDIR(status.st_mode)) or path_digest(source) == digest:
        return None
    parts = []
    for root, name in _ways_in(as_listed(Path(source).absolute()), digest):
        file = file_entry(name, status) if is_file else None
        parts.append(CorpusPart(root, name, file, options, real_folder(index) if index else None))
    return next((part for part in parts if part.why_left_out() is None), parts[0] if parts else None)


def _ways_in(path: Path, digest: str) -> list[tuple[str, str]]:
    """Return each way to write the path as the corpus's root and a name inside it.

    Links can give a path several names, and those closest to how it was written come first.
    """
    ways = []
    for head in (*reversed(path.parents), path):
        tail = path.relative_to(head)
        if ".." in tail.parts:  # Where ".." leads depends on the links before it.
            continue
        real = true_path(head)
        for root in (real, *real.parents):
            if path_digest(root) == digest:
                ways.append((real_folder(root), (real / tail).relative_to(root).as_posix()))
    return list(dict.fromkeys(ways))
