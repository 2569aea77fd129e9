"""Reads and writes a segment's deletions as arrays, for the code that changes or merges segments."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from gapindex.sets.posting_list import PostingList
from gapindex.store import layout
from gapindex.store.checksums import write_file
from gapindex.store.manifest import SegmentEntry
from gapindex.store.segment import Segment
from gapindex.store.snapshot import Snapshot
from gapindex.support.arrays import Ids


def is_live(segment: Segment) -> NDArray[np.bool_]:
    """Give a mask, by local id, of the documents that are not deleted."""
    live = np.ones(segment.entry.documents, np.bool_)
    live[segment.live.deleted_ids()] = False
    return live


def local_ids(snapshot: Snapshot, ids: Ids) -> list[Ids]:
    """Split ascending ids of the index by segment, and turn them into each segment's local ids."""
    cuts = np.searchsorted(ids, np.array(snapshot.first_ids, np.uint32))
    return [
        segment.live.local_ids(ids[cuts[i] : cuts[i + 1]] - np.uint32(snapshot.first_ids[i]))
        for i, segment in enumerate(snapshot.segments)
    ]


def with_deleted(segment: Segment, ids: Ids) -> SegmentEntry:
    """Write a new deletions file that also has these local ids, and give the entry that names it."""
    deleted, name = np.union1d(segment.live.deleted_ids(), ids), layout.new_deletions_name()
    checksums = write_file(segment.folder / name, PostingList(deleted, segment.entry.documents).to_bytes())
    files = {other: kept for other, kept in segment.entry.files.items() if not layout.is_deletions(other)}
    return replace(segment.entry, files=files | {name: checksums}, deleted=len(deleted))
