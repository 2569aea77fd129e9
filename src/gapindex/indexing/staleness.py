"""Counts the files that have changed since an index was last brought up to date."""

from typing import NamedTuple

import pyarrow.compute as pc

from gapindex.corpus import READ_FAILURES, File, FileSource, ReadOptions, open_source
from gapindex.errors import CorpusError
from gapindex.indexing.updating import compare_with_files, documents_with_origins
from gapindex.store.problems import read_problems
from gapindex.store.snapshot import Snapshot
from gapindex.support import names

_EMPTY_FILE_BYTES = 1 << 14  # A file of no records, with only a header or a schema, is no larger than this.


class Staleness(NamedTuple):
    new: int
    changed: int
    gone: int


def staleness(snapshot: Snapshot, corpus: str) -> Staleness:
    """A file that was skipped is not new, although `update` will try it again."""
    options = ReadOptions.from_stored(snapshot.settings.reading)
    source = open_source(corpus, options, skip=snapshot.storage.folder)
    if not isinstance(source, FileSource):
        raise CorpusError(f"{corpus} is neither a folder nor a file")
    files, passed_over = source.scan()
    old = documents_with_origins(snapshot)
    known = set(names.from_arrow(pc.unique(old["origin"].filter(pc.is_valid(old["mtime_ns"])))))
    gone = known - {file.name for file in files}
    unreadable = tuple(f"{problem.name}/" for problem in passed_over if problem.reason in READ_FAILURES)
    unread, skipped = compare_with_files(old, files)[1], _skipped(snapshot)
    new = [file for file in unread if file.name not in known and file.name not in skipped]
    return Staleness(
        sum(not (options.records or len(files) == 1) or _has_documents(source, file) for file in new),
        sum(file.name in known for file in unread),
        sum(not f"{name}/".startswith(unreadable) for name in gone),
    )


def _skipped(snapshot: Snapshot) -> set[str]:
    problems = read_problems(snapshot)
    rows = zip(names.from_arrow(problems["name"]), problems["action"].to_pylist(), strict=True)
    return {name for name, action in rows if action == "skipped"}


def _has_documents(source: FileSource, file: File) -> bool:
    try:
        return file.size > _EMPTY_FILE_BYTES or any(len(job().documents) for job in source.only([file]).jobs())
    except CorpusError:
        return True
