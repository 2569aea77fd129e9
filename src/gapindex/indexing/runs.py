"""Sorted runs on disk, for lists that do not fit in memory, and the merge that ends in a segment's lists."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

from gapindex.indexing import combine
from gapindex.indexing.streams import Stream, aligned
from gapindex.indexing.workers import Workers
from gapindex.postings.lists import Detail, Lists
from gapindex.store import layout
from gapindex.store.list_writer import EncodedLists, encode, write_lists
from gapindex.store.manifest import SegmentEntry, Settings
from gapindex.store.mapped import map_files
from gapindex.store.pages import Pages

Merge = Callable[[list[Lists]], Lists]

FAN_IN = 32  # bounds the open files and the slabs in memory


def spill(
    index: Path,
    streams: Sequence[Stream],
    universe: int,
    detail: Detail,
    workers: Workers,
    merge: Merge = combine.merge,
) -> Stream:
    """Write the streams' merge as a segment that no manifest will name. The run holds nothing until it is read."""
    folder = layout.new_segment_folder(index)
    return read_run(folder, write_merged(folder, streams, universe, Settings(detail=detail), workers, merge), detail)


def read_run(folder: Path, entry: SegmentEntry, detail: Detail) -> Iterator[Lists]:
    yield from Pages(map_files(folder, entry.files), entry.documents).slabs(detail)


def write_merged(
    folder: Path,
    streams: Sequence[Stream],
    universe: int,
    settings: Settings,
    workers: Workers,
    merge: Merge = combine.merge,
) -> SegmentEntry:
    """Write the lists of streams that cover different documents into a segment's folder."""
    index = folder.parent.parent
    while len(streams) > FAN_IN:
        count = min(FAN_IN, len(streams) - FAN_IN + 1)
        streams = [*streams[count:], spill(index, streams[:count], universe, settings.detail, workers, merge)]

    def merge_and_encode(parts: list[Lists]) -> EncodedLists:
        return encode(merge(parts), universe, settings.codec)

    slabs = workers.run(partial(merge_and_encode, parts) for parts in aligned(streams))
    return write_lists(folder, slabs, universe, settings)
