"""Changes an index that the caller holds for writing. Each change removes and adds documents in one commit."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from gapindex.corpus import Source
from gapindex.errors import CorpusError
from gapindex.indexing.building import problem_table, read_checked
from gapindex.indexing.change_counts import Changes
from gapindex.indexing.inversion import Outcome
from gapindex.indexing.merging import first_to_merge, merge_or_warn
from gapindex.indexing.numbering import check_room
from gapindex.indexing.writer_config import Progress, WriterConfig
from gapindex.store import problems, transaction
from gapindex.store.deletions import with_deleted
from gapindex.store.document_tables import live_documents
from gapindex.store.manifest import FORMAT_VERSION, Manifest, SegmentEntry, version_of
from gapindex.store.name_search import find_names
from gapindex.store.problems import read_problems
from gapindex.store.segment import Segment
from gapindex.store.snapshot import Snapshot
from gapindex.support import arrays, names
from gapindex.support.document_schema import DOCUMENTS

Mask = NDArray[np.bool_]


def among(values: pa.ChunkedArray, *others: pa.Array | pa.ChunkedArray) -> Mask:
    chunks = [chunk.cast(pa.large_string()) for other in others for chunk in getattr(other, "chunks", [other])]
    return arrays.to_mask(
        pc.is_in(values.cast(pa.large_string()), pa.chunked_array(chunks, pa.large_string()), skip_nulls=True)
    )


def where(rows: pa.Table, mask: Mask) -> pa.Table:
    return rows.filter(arrays.from_mask(mask))


def document_columns(segments: Sequence[Segment], columns: list[str]) -> pa.Table:
    empty = pa.Table.from_batches([], DOCUMENTS).select(columns)
    return pa.concat_tables([empty, *(rows for segment in segments for rows in live_documents(segment, columns))])


def new_rows(outcome: Outcome, config: WriterConfig) -> pa.Table:
    return document_columns([Segment(config.storage, entry) for entry in outcome.segments], ["name"])


def _find(snapshot: Snapshot, wanted: pa.ChunkedArray) -> tuple[list[arrays.Ids], pa.ChunkedArray]:
    """Give each segment's local ids of the documents that have these names, and all the names that were found."""
    found = [find_names(segment, arrays.whole(wanted.cast(pa.large_string()))) for segment in snapshot.segments]
    chunks = [chunk for _, column in found for chunk in column.chunks]
    return [ids for ids, _ in found], pa.chunked_array(chunks, pa.string())


def commit_change(
    snapshot: Snapshot,
    manifest: Manifest,
    gone: list[arrays.Ids],
    outcome: Outcome,
    notes: pa.Table,
    config: WriterConfig,
) -> None:
    """`gone` has the local ids to delete from each segment. `notes` is the index's new table of problems."""
    entries: list[SegmentEntry] = []
    for segment, local_ids in zip(snapshot.segments, gone, strict=True):
        if len(local_ids) < segment.entry.live:
            entries.append(with_deleted(segment, local_ids) if len(local_ids) else segment.entry)
    entries += outcome.segments
    check_room(sum(entry.live for entry in entries))
    if outcome.segments and (first := first_to_merge(entries)) < len(entries):
        entries[first:] = [merge_or_warn(entries[first:], config, reorder=False)]
    files = manifest.files if notes.equals(read_problems(snapshot)) else problems.write_problems(config.storage, notes)
    manifest = replace(manifest, segments=tuple(entries), files=files)
    if manifest != snapshot.manifest:
        transaction.commit(config.storage, manifest)


def add(snapshot: Snapshot, source: Source, config: WriterConfig, progress: Progress | None) -> Changes:
    manifest = snapshot.manifest
    outcome = read_checked(source, config, manifest.rows_read, progress)
    new = new_rows(outcome, config)
    gone, taken = _find(snapshot, new["name"])
    if outcome.has_row_numbers and len(taken):
        name = taken[0].as_py()
        raise CorpusError(f"documents with no id are named by row number, and {name!r} is taken: give them ids")
    notes, new_notes = read_problems(snapshot), problem_table(outcome.problems)
    notes = where(notes, ~among(notes["name"], new["name"], new_notes["name"]))
    manifest = replace(manifest, rows_read=manifest.rows_read + len(new))
    commit_change(snapshot, manifest, gone, outcome, pa.concat_tables([notes, new_notes]), config)
    return Changes(added=len(new) - len(taken), replaced=len(taken), problems=len(new_notes))


def delete(snapshot: Snapshot, unwanted: list[str], config: WriterConfig) -> Changes:
    (gone, deleted), notes = _find(snapshot, pa.chunked_array([names.to_arrow(unwanted)])), read_problems(snapshot)
    commit_change(snapshot, snapshot.manifest, gone, Outcome([]), where(notes, ~among(notes["name"], deleted)), config)
    found = set(names.from_arrow(deleted))
    return Changes(deleted=len(found), not_found=tuple(name for name in dict.fromkeys(unwanted) if name not in found))


def compact(snapshot: Snapshot, config: WriterConfig, reorder: bool) -> None:
    entries = snapshot.manifest.segments
    is_old = {version_of(snapshot.manifest_bytes), *(entry.version for entry in entries)} != {FORMAT_VERSION}
    has_holes = len(entries) > 1 or any(entry.deleted for entry in entries)
    if reorder or is_old or has_holes or config.settings != snapshot.settings:
        merged = (merge_or_warn(entries, config, reorder),) if entries else ()
        transaction.commit(config.storage, replace(snapshot.manifest, settings=config.settings, segments=merged))
