"""Compares the codes on an index's lists, and breaks its size down by part."""

from tempfile import TemporaryDirectory
from typing import get_args

from gapindex.errors import QueryError
from gapindex.postings.options import Detail
from gapindex.report.comparison import Comparison, Overhead, Request
from gapindex.report.list_values import Part
from gapindex.report.measuring import last_id_bits, whole_bytes
from gapindex.sets.compiled import SLACK_BYTES
from gapindex.store import layout
from gapindex.store.dictionary.terms_file import DictionaryWriter
from gapindex.store.list_writer import with_anchors
from gapindex.store.locations import storage_at
from gapindex.store.snapshot import Snapshot
from gapindex.store.stored_lists import all_lists, blaming_lists, compact_rows, is_compact, row_ranges

_DETAIL_FOR: dict[Part, Detail] = {"ids": "docs", "frequencies": "freqs", "positions": "positions"}
# A file's part goes by how its name starts. The file of lists counts as padding, less its payload and skips.
_PARTS = {
    layout.POSTINGS: "padding",
    layout.TERMS: "dictionary",
    layout.DOCUMENTS: "documents",
    layout.PERMUTATION: "documents",
    layout.NAME_FILTERS: "documents",
    layout.FREQUENCIES: "frequencies",
    layout.POSITIONS: "positions",
    "deleted-": "deletions",
    "problems-": "problems",
    layout.MANIFEST: "manifest",
}
# These are listed only if the index has them.
_OPTIONAL_PARTS = {layout.WORDS: "words", "column-": "columns", "stored-": "stored"}


def compare_index(snapshot: Snapshot, request: Request) -> Comparison:
    """Compare the codes on the live documents' lists, as `compact` would store them."""
    detail = _DETAIL_FOR[request.of]
    if get_args(Detail).index(snapshot.settings.detail) < get_args(Detail).index(detail):
        raise QueryError(f'this index has no {request.of}: build it with `detail="{detail}"`')
    overhead = Overhead()
    if snapshot.segments:  # The dictionary is charged to the ids alone.
        overhead = Overhead(_dictionary_bytes(snapshot) if request.of == "ids" else 0, len(SLACK_BYTES))
    return Comparison(with_anchors(all_lists(snapshot, detail), len(snapshot)), len(snapshot), overhead, request)


def _dictionary_bytes(snapshot: Snapshot) -> int:
    if is_compact(snapshot):
        return snapshot.segments[0].files[layout.TERMS].size
    # The stored dictionaries repeat terms and keep deleted ones, so the only way to learn the size is to write one.
    with (
        TemporaryDirectory() as scratch,
        DictionaryWriter(storage_at(scratch) / layout.TERMS, snapshot.settings) as writer,
    ):
        for rows in compact_rows(snapshot):
            writer.write(rows)
        return writer.finish_dictionary().size


def split_bytes(snapshot: Snapshot) -> dict[str, int]:
    """Count every byte on disk under one part. The lists count as they are stored, deleted documents included."""
    payload_bits = skips = 0
    for segment in snapshot.segments:
        for block, first, end in row_ranges(segment.dictionary, "docs"):
            with blaming_lists(segment.dictionary):
                _, bits, skip_bytes = block.decode_ids(first, end)
            moved = last_id_bits(
                block.counts()[first:end].astype("int64"), segment.entry.documents, snapshot.settings.codec
            )
            payload_bits += bits + int(moved.sum())
            skips += skip_bytes - int(((moved + 7) // 8).sum())
    payload = whole_bytes(payload_bits)
    parts = {"payload": payload, "padding": -payload - skips, "skips": skips}
    for start, part in _PARTS.items():
        parts[part] = parts.get(part, 0) + sum(size for name, size in snapshot.file_sizes() if name.startswith(start))
    for start, part in _OPTIONAL_PARTS.items():
        if size := sum(size for name, size in snapshot.file_sizes() if name.startswith(start)):
            parts[part] = size
    return parts
