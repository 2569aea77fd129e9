"""Merges streams of lists, from memory, runs or other segments, into a segment's lists."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from gapindex.indexing.run_files import write_run
from gapindex.postings.batches.batch import ListBatch
from gapindex.postings.batches.batch_streams import ListStream, aligned
from gapindex.postings.batches.compiled import merge as merge_batches
from gapindex.postings.lengths import Lengths
from gapindex.store.list_writer import encode, with_anchors, write_lists
from gapindex.store.manifest import SegmentEntry, Settings
from gapindex.store.storage import StoredPath
from gapindex.support.workers import Workers

Merge = Callable[[list[ListBatch]], ListBatch]

FAN_IN = 32  # At most this many streams are merged at once, which bounds the batches in memory.


def _merged(streams: Sequence[ListStream], workers: Workers, merge: Merge) -> Iterator[ListBatch]:
    return workers.run((partial(merge, parts) for parts in aligned(streams)), ahead=1)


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
        streams = [*streams[count:], write_run(folder.storage, _merged(streams[:count], workers, merge))]

    encodings = (
        partial(encode, lists, state, universe, settings.codec, lengths)
        for lists, state in with_anchors(_merged(streams, workers, merge), universe)
    )
    return write_lists(folder, workers.run(encodings), universe, settings)
