"""The comparison for an index, and where its bytes go."""

from pathlib import Path
from tempfile import TemporaryDirectory

from gapindex.report.comparison import By, Comparison, Overhead, check_by
from gapindex.report.measuring import as_stored, whole_bytes
from gapindex.sets.compressed import SLACK_BYTES
from gapindex.store import layout
from gapindex.store.dictionary.terms_file import DictionaryWriter
from gapindex.store.list_streams import all_lists
from gapindex.store.list_writer import encode
from gapindex.store.snapshot import Snapshot

# By how a file's name starts. The lists' file counts as padding until its payload and skips are taken out.
_PARTS = {
    layout.POSTINGS: "padding",
    layout.TERMS: "dictionary",
    layout.DOCUMENTS: "documents",
    layout.FREQUENCIES: "frequencies",
    layout.POSITIONS: "positions",
    "deleted-": "deletions",
    "problems-": "problems",
    layout.MANIFEST: "manifest",
}


def compare_index(snapshot: Snapshot, by: By) -> Comparison:
    """Of the live documents, as `compact` would store them."""
    check_by(by)
    overhead = Overhead(_dictionary_bytes(snapshot), len(SLACK_BYTES)) if snapshot.segments else Overhead()
    return Comparison(all_lists(snapshot), len(snapshot), overhead, by)


def _dictionary_bytes(snapshot: Snapshot) -> int:
    segments, settings = snapshot.segments, snapshot.settings
    if len(segments) == 1 and segments[0].live is None:
        return segments[0].files[layout.TERMS].size
    # The stored ones repeat terms and keep dead ones, and only Parquet knows what it would make of the rest.
    with TemporaryDirectory() as scratch, DictionaryWriter(Path(scratch, layout.TERMS), settings) as dictionary:
        for lists in all_lists(snapshot, settings.detail):
            dictionary.write(encode(lists, len(snapshot), settings.codec).rows)
        return dictionary.finish_dictionary().size


def split_bytes(snapshot: Snapshot) -> dict[str, int]:
    """Every byte on disk under one heading. The lists count as they are stored, deleted documents and all."""
    payload_bits = skips = 0
    for segment in snapshot.segments:
        for lists in segment.dictionary.batches("docs"):
            sizes = as_stored(lists, segment.entry.documents, snapshot.settings.codec)
            payload_bits += int(sizes.payload_bits.sum())
            skips += int(sizes.skip_bytes.sum())
    payload = whole_bytes(payload_bits)
    parts = {"payload": payload, "padding": -payload - skips, "skips": skips}
    for start, part in _PARTS.items():
        parts[part] = parts.get(part, 0) + sum(size for name, size in snapshot.file_sizes() if name.startswith(start))
    return parts
