"""Changes to an index that the caller holds. Each is some documents gone and some come, in one commit."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from gapindex import names
from gapindex.corpus import DOCUMENTS, File, FileSource, Source
from gapindex.corpus.arrays import file_documents
from gapindex.errors import CorpusError
from gapindex.indexing.building import problem_table, read_checked
from gapindex.indexing.merging import first_to_merge, merge_segments
from gapindex.indexing.numbering import check_room
from gapindex.indexing.plan import Changes, Plan, Progress
from gapindex.indexing.reading import Outcome, refuse_problems
from gapindex.native import arrays
from gapindex.store import problems, transaction
from gapindex.store.manifest import Manifest, SegmentEntry
from gapindex.store.segment import Segment
from gapindex.store.snapshot import Snapshot

Mask = NDArray[np.bool_]


def _mask(flags: pa.ChunkedArray) -> Mask:
    return arrays.to_numpy(flags.cast(pa.uint8())).astype(np.bool_)


def _among(values: pa.ChunkedArray, *others: pa.Array | pa.ChunkedArray) -> Mask:
    chunks = [chunk.cast(pa.large_string()) for other in others for chunk in getattr(other, "chunks", [other])]
    return _mask(pc.is_in(values.cast(pa.large_string()), pa.chunked_array(chunks, pa.large_string()), skip_nulls=True))


def _where(rows: pa.Table, mask: Mask) -> pa.Table:
    return rows.filter(arrays.from_numpy(mask.view(np.uint8)).cast(pa.bool_()))


def _columns(segments: Sequence[Segment], columns: list[str]) -> pa.Table:
    empty = pa.Table.from_batches([], DOCUMENTS).select(columns)
    return pa.concat_tables([empty, *(rows for segment in segments for rows in segment.documents(columns))])


def _new_rows(outcome: Outcome, plan: Plan) -> pa.Table:
    return _columns([Segment(plan.index, entry) for entry in outcome.segments], ["name"])


def _commit(snapshot: Snapshot, manifest: Manifest, gone: Mask, outcome: Outcome, notes: pa.Table, plan: Plan) -> None:
    """`notes` are the problems that the index will have."""
    entries: list[SegmentEntry] = []
    for segment, local_ids in zip(
        snapshot.segments, snapshot.split(np.flatnonzero(gone).astype(np.uint32)), strict=True
    ):
        if len(local_ids) < segment.entry.live:
            entries.append(segment.with_deleted(local_ids) if len(local_ids) else segment.entry)
    entries += outcome.segments
    check_room(sum(entry.live for entry in entries))
    if outcome.segments and (first := first_to_merge(entries)) < len(entries):
        entries[first:] = [merge_segments(entries[first:], plan, reorder=False)]
    files = manifest.files if notes.equals(snapshot.problems()) else problems.write_problems(plan.index, notes)
    manifest = replace(manifest, segments=tuple(entries), files=files)
    if manifest != snapshot.manifest:
        transaction.commit(plan.index, manifest)


def add(snapshot: Snapshot, source: Source, digest: str | None, plan: Plan, progress: Progress | None) -> Changes:
    manifest = snapshot.manifest
    outcome = read_checked(source, replace(plan, keeps_times=digest == manifest.source), manifest.rows_read, progress)
    old, new = _columns(snapshot.segments, ["name"]), _new_rows(outcome, plan)
    gone = _among(old["name"], new["name"])
    if outcome.has_row_numbers and gone.any():
        name = old["name"][int(gone.argmax())].as_py()
        raise CorpusError(f"documents with no id are named by row number, and {name!r} is taken: give them ids")
    notes, new_notes = snapshot.problems(), problem_table(outcome.problems)
    notes = _where(notes, ~_among(notes["name"], new["name"], new_notes["name"]))
    manifest = replace(manifest, rows_read=manifest.rows_read + len(new))
    _commit(snapshot, manifest, gone, outcome, pa.concat_tables([notes, new_notes]), plan)
    replaced = int(gone.sum())
    return Changes(added=len(new) - replaced, replaced=replaced, problems=len(new_notes))


def delete(snapshot: Snapshot, unwanted: list[str], plan: Plan) -> Changes:
    old, given = _columns(snapshot.segments, ["name"]), names.to_arrow(unwanted)
    gone, notes = _among(old["name"], given), snapshot.problems()
    deleted = _where(old, gone)["name"]
    _commit(snapshot, snapshot.manifest, gone, Outcome([]), _where(notes, ~_among(notes["name"], deleted)), plan)
    found = set(names.from_arrow(deleted))
    return Changes(deleted=len(found), not_found=tuple(name for name in dict.fromkeys(unwanted) if name not in found))


def _compare_with_files(old: pa.Table, files: list[File]) -> tuple[Mask, list[File]]:
    """Which documents come from a file that is as it was, and which files have no such document."""
    listed = file_documents(files)
    places = pc.index_in(pc.coalesce(old["file"], old["name"]), listed["name"])
    same = pc.is_valid(places)
    for column in ("size", "mtime_ns"):
        now = listed[column].take(places)
        same = pc.and_kleene(same, pc.and_kleene(pc.is_valid(old[column]), pc.equal(old[column], now)))
    is_read = np.zeros(len(files), np.bool_)
    is_read[arrays.to_numpy(places.filter(same))] = True
    return _mask(same), [files[place] for place in np.flatnonzero(~is_read)]


def update(
    snapshot: Snapshot, source: FileSource, digest: str | None, plan: Plan, progress: Progress | None
) -> Changes:
    files, passed_over = source.scan()
    if plan.strict:
        refuse_problems(passed_over)
    old = _columns(snapshot.segments, DOCUMENTS.names)
    followed = _mask(pc.is_valid(old["mtime_ns"]))
    current, unread = _compare_with_files(old, files)
    stale = followed & ~current
    outcome = read_checked(source.only(unread), plan, 0, progress) if unread else Outcome([])
    if stale.any() and not current.any() and not outcome.segments:
        raise CorpusError(
            f"the corpus has no documents, so an update would remove all {stale.sum():,} that came from it: "
            "is it mounted? To empty the index, build it again"
        )

    new = _new_rows(outcome, plan)
    replaced = _among(old["name"], new["name"])
    if (clash := replaced & (~stale if outcome.has_row_numbers else current)).any():
        (other,) = old.slice(int(clash.argmax()), 1).to_pylist()
        raise CorpusError(f"a changed file has the id {other['name']!r}, and so has {other['file'] or 'the index'}")
    if digest != snapshot.manifest.source and 2 * (stale & ~replaced).sum() > followed.sum():
        raise CorpusError(
            "this is not the corpus that the index was built from, and it lacks most of the documents: "
            "check the path, or build the index again"
        )
    gone = stale | replaced
    kept, notes = _where(old, ~gone), snapshot.problems()
    new_notes = problem_table(passed_over + outcome.problems)
    notes = _where(notes, _among(notes["name"], kept["name"], kept["file"]) & ~_among(notes["name"], new_notes["name"]))
    manifest = replace(snapshot.manifest, source=digest, rows_read=max(snapshot.manifest.rows_read, len(new)))
    _commit(snapshot, manifest, gone, outcome, pa.concat_tables([notes, new_notes]), plan)
    count = int(replaced.sum())
    return Changes(len(new) - count, count, int(gone.sum()) - count, len(new_notes))


def compact(snapshot: Snapshot, plan: Plan, reorder: bool) -> None:
    entries = snapshot.manifest.segments
    if reorder or len(entries) > 1 or any(entry.deleted for entry in entries) or plan.settings != snapshot.settings:
        merged = (merge_segments(entries, plan, reorder),) if entries else ()
        transaction.commit(plan.index, replace(snapshot.manifest, settings=plan.settings, segments=merged))
