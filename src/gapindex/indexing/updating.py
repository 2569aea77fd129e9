"""Brings an index up to date with the files of its corpus, or of one part of it.

A document's origin is its record file, or the file that is the document. `update` follows only the documents that have
a modification time, and removes one only on evidence that its origin has changed or gone.
"""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gapindex.corpus import READ_FAILURES, File, FileSource, Problem
from gapindex.corpus.document_rows import file_documents
from gapindex.corpus.folders.parts import path_digest
from gapindex.errors import CorpusError
from gapindex.indexing.building import problem_table, read_checked
from gapindex.indexing.change_counts import Changes
from gapindex.indexing.changing import Mask, among, commit_change, document_columns, new_rows, where
from gapindex.indexing.inversion import Outcome, refuse_problems
from gapindex.indexing.writer_config import Progress, WriterConfig
from gapindex.store.deletions import local_ids
from gapindex.store.manifest import Manifest
from gapindex.store.problems import read_problems
from gapindex.store.snapshot import Snapshot
from gapindex.support import arrays, names
from gapindex.support.document_schema import DOCUMENTS
from gapindex.support.escaping import escape
from gapindex.support.true_paths import path_from_index
from gapindex.support.urls import shown


@dataclass(frozen=True)
class _Difference:
    """How an index differs from the files, once the changed files have been read. The masks are over `old`."""

    files: list[File]
    outcome: Outcome
    problems: list[Problem]
    new_count: int
    old: pa.Table  # the index's documents, with a column `origin`
    followed: Mask  # `update` follows the document, and it is in the part that is being updated.
    current: Mask  # Its origin has not changed.
    replaced: Mask  # A new document has its name.
    gone: Mask  # It is replaced or deleted.
    keeps_problems: bool  # The corpus is an archive that has not changed.


def update_whole(
    snapshot: Snapshot, source: FileSource, path: str, config: WriterConfig, progress: Progress | None
) -> Changes:
    """`path` is the index's corpus, or the place that the corpus is said to have moved to."""
    difference, digest = _difference(snapshot, source, None, config, progress), path_digest(path)
    if digest != snapshot.manifest.source:
        _refuse_other_corpus(difference, path)
    manifest = replace(snapshot.manifest, source=digest, corpus=path_from_index(path, config.storage.folder))
    return _apply(difference, snapshot, manifest, None, config)


def update_part(
    snapshot: Snapshot, source: FileSource, part: str, config: WriterConfig, progress: Progress | None
) -> Changes:
    """`part` is the name of a file or a subfolder in the index's corpus."""
    return _apply(_difference(snapshot, source, part, config, progress), snapshot, snapshot.manifest, part, config)


def _difference(
    snapshot: Snapshot, source: FileSource, part: str | None, config: WriterConfig, progress: Progress | None
) -> _Difference:
    files, passed_over = source.scan()
    if config.strict:
        refuse_problems(passed_over)
    old = documents_with_origins(snapshot)
    has_time = arrays.to_mask(pc.is_valid(old["mtime_ns"]))
    followed = has_time & _within(old["origin"], part)
    current, unread = compare_with_files(old, files)
    outcome = read_checked(source.only(unread), config, 0, progress) if unread else Outcome([])
    problems = passed_over + outcome.problems
    stale = followed & ~current
    stale &= ~_failed_to_read(old, stale, problems)
    if stale.any() and not (followed & ~stale).any() and not outcome.segments:
        remedy = "If so, update the whole corpus" if part else "To empty the index, build it again"
        raise CorpusError(
            f"{part or 'the corpus'} has no documents, so an update would remove all {stale.sum():,} that came from "
            f"it: is it mounted? {remedy}"
        )

    new = new_rows(outcome, config)
    replaced = among(old["name"], new["name"])
    if (clash := replaced & ~stale & (has_time | outcome.has_row_numbers)).any():
        (other,) = old.slice(int(clash.argmax()), 1).to_pylist()
        raise CorpusError(f"a changed file has the id {other['name']!r}, and so has {other['file'] or 'the index'}")
    return _Difference(
        files,
        outcome,
        problems,
        len(new),
        old,
        followed,
        current,
        replaced,
        stale | replaced,
        source.is_archive and not unread,
    )


def documents_with_origins(snapshot: Snapshot) -> pa.Table:
    old = document_columns(snapshot.segments, DOCUMENTS.names)
    return old.append_column("origin", pc.coalesce(old["file"], old["name"]))


def _within(paths: pa.ChunkedArray, part: str | None) -> Mask:
    if part is None:
        return np.ones(len(paths), np.bool_)
    return among(paths, names.to_arrow([part])) | arrays.to_mask(pc.starts_with(paths, escape(f"{part}/")))


def compare_with_files(old: pa.Table, files: list[File]) -> tuple[Mask, list[File]]:
    """Give a mask of the documents whose file is unchanged, and the files that have no such document."""
    listed = file_documents(files)
    places = pc.index_in(old["origin"], listed["name"])
    same = pc.is_valid(places)
    for column in ("size", "mtime_ns"):
        now = listed[column].take(places)
        same = pc.and_kleene(same, pc.and_kleene(pc.is_valid(old[column]), pc.equal(old[column], now)))
    is_read = np.zeros(len(files), np.bool_)
    is_read[arrays.to_numpy(places.filter(same))] = True
    return arrays.to_mask(same), [files[place] for place in np.flatnonzero(~is_read)]


def _origins(old: pa.Table, mask: Mask) -> list[str]:
    return names.from_arrow(pc.unique(where(old.select(["origin"]), mask)["origin"]))


def _failed_to_read(old: pa.Table, stale: Mask, problems: list[Problem]) -> Mask:
    """Give a mask of the documents that come from a file that could not be read, or from below such a folder."""
    failed = {problem.name for problem in problems if problem.reason in READ_FAILURES}
    origins = _origins(old, stale) if failed else []
    return among(old["origin"], names.to_arrow([path for path in origins if not failed.isdisjoint(_lineage(path))]))


def _lineage(path: str) -> Iterator[str]:
    """Give a relative path, and then those of the folders above it."""
    while path:
        yield path
        path = path.rpartition("/")[0]


def _refuse_other_corpus(difference: _Difference, path: str) -> None:
    """Take a new path for the corpus after a move, unless too many of the indexed documents are missing there."""
    lacking = difference.followed & ~difference.current & ~difference.replaced
    if 2 * lacking.sum() > difference.followed.sum():
        why = "it lacks most of the documents: check the path, or build the index again"
    elif lacking.any() and _is_only_a_part(
        Path(path), difference.files, set(_origins(difference.old, difference.followed))
    ):
        why = "it seems to be only a part of it: if the corpus has moved, update the whole of it first"
    else:
        return
    raise CorpusError(f"{shown(path)} is not the corpus that the index was built from, and {why}")


def _is_only_a_part(path: Path, files: list[File], origins: set[str]) -> bool:
    """Say whether the path looks like part of the corpus. Only files' names can show that, and not records' ids."""
    if not path.is_dir():
        return len(origins) > 1
    steps = Path(os.path.abspath(path)).parts[1:]
    prefixes = ("/".join(steps[first:]) + "/" for first in range(len(steps)))
    known = max(sum(file.name in origins for file in files), 1)
    return any(sum(prefix + file.name in origins for file in files) >= known for prefix in prefixes)


def _apply(
    difference: _Difference, snapshot: Snapshot, manifest: Manifest, part: str | None, config: WriterConfig
) -> Changes:
    new_count, new_notes = difference.new_count, problem_table(difference.problems)
    notes = pa.concat_tables([_lasting_problems(read_problems(snapshot), difference, part), new_notes])
    manifest = replace(manifest, rows_read=max(manifest.rows_read, new_count))
    gone = local_ids(snapshot, np.flatnonzero(difference.gone).astype(np.uint32))
    commit_change(snapshot, manifest, gone, difference.outcome, notes, config)
    replaced = int(difference.replaced.sum())
    return Changes(new_count - replaced, replaced, int(difference.gone.sum()) - replaced, len(new_notes))


def _lasting_problems(notes: pa.Table, difference: _Difference, part: str | None) -> pa.Table:
    """Keep the problems of unchanged documents and of files outside the part. Any others are found anew."""
    if difference.keeps_problems:
        return notes
    kept, gone = where(difference.old, ~difference.gone), where(difference.old, difference.gone)
    inside = _within(notes["name"], part)
    was_failure = among(notes["reason"], names.to_arrow(READ_FAILURES))
    renewed = names.to_arrow([problem.name for problem in difference.problems if problem.reason not in READ_FAILURES])
    of_kept = among(notes["name"], kept["name"], kept["file"]) & ~(inside & was_failure)
    elsewhere = ~inside & ~among(notes["name"], gone["name"])
    return where(notes, (of_kept | elsewhere) & ~among(notes["name"], renewed))
