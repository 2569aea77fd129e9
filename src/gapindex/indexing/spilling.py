"""Spills sorted runs to disk when lists do not fit in memory, and merges runs into a segment's lists."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from gapindex.native.compiled import ClockCache
from gapindex.postings.batches.batch import ListBatch
from gapindex.postings.batches.batch_streams import ListStream, aligned
from gapindex.postings.batches.compiled import merge as merge_batches
from gapindex.postings.lengths import Lengths
from gapindex.postings.options import Detail
from gapindex.store import layout
from gapindex.store.compiled import TermDictionary, open_files
from gapindex.store.list_writer import encode, with_anchors, write_lists
from gapindex.store.manifest import SegmentEntry, Settings
from gapindex.store.storage import Storage, StoredPath
from gapindex.store.stored_lists import stored_lists
from gapindex.support.workers import Workers

Merge = Callable[[list[ListBatch]], ListBatch]

FAN_IN = 32  # At most this many streams are merged at once, which bounds the batches in memory.


def spill(
    storage: Storage,
    streams: Sequence[ListStream],
    universe: int,
    detail: Detail,
    workers: Workers,
    merge: Merge = merge_batches,
) -> ListStream:
    """Merge the streams into a segment that no manifest will name. The run takes no memory until it is read."""
    folder = layout.new_segment_folder(storage)
    return read_run(folder, write_merged(folder, streams, universe, Settings(detail=detail), workers, merge), detail)


def read_run(folder: StoredPath, entry: SegmentEntry, detail: Detail) -> Iterator[ListBatch]:
    files = open_files(folder, entry.files)
    yield from stored_lists(TermDictionary(files, entry, ClockCache(0)), detail)


def write_merged(
    folder: StoredPath,
    streams: Sequence[ListStream],
    universe: int,
    settings: Settings,
    workers: Workers,
    merge: Merge = merge_batches,
    lengths: Lengths | None = None,
) -> SegmentEntry:
    """Write the lists of streams that cover different documents into a segment's folder."""
    while len(streams) > FAN_IN:
        count = min(FAN_IN, len(streams) - FAN_IN + 1)
        streams = [*streams[count:], spill(folder.storage, streams[:count], universe, settings.detail, workers, merge)]

    merged = workers.run((partial(merge, parts) for parts in aligned(streams)), ahead=1)
    encodings = (
        partial(encode, lists, state, universe, settings.codec, lengths)
        for lists, state in with_anchors(merged, universe)
    )
    return write_lists(folder, workers.run(encodings), universe, settings)
