"""Writes a segment's lists and their dictionary."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from typing import NamedTuple

import pyarrow as pa

from gapindex.postings.batches.batch import ListBatch
from gapindex.postings.compiled import CODECS, Encoded, anchor_after, encode_frequencies, encode_ids, encode_positions
from gapindex.postings.lengths import Lengths
from gapindex.postings.options import Codec
from gapindex.sets.compiled import SLACK_BYTES
from gapindex.store import layout
from gapindex.store.checksums import Output
from gapindex.store.dictionary import terms_file
from gapindex.store.dictionary.list_columns import LIST_FILES
from gapindex.store.manifest import SegmentEntry, Settings
from gapindex.store.storage import StoredPath
from gapindex.support.arrays import Bytes

AnchorState = tuple[int, int]  # a list's row in the dictionary, and its anchor


class EncodedBatch(NamedTuple):
    rows: pa.Table  # the dictionary's rows
    data: list[Bytes]  # the bytes for each file of lists


def with_anchors(batches: Iterable[ListBatch], universe: int) -> Iterator[tuple[ListBatch, AnchorState]]:
    """Pair each batch with its anchor state, which is all that encoding it needs from the batches before it."""
    state = 0, 0
    for lists in batches:
        yield lists, state
        state = anchor_after(lists.starts, lists.ids, universe, state)


def encode(
    lists: ListBatch, state: AnchorState, universe: int, codec: Codec, lengths: Lengths | None = None
) -> EncodedBatch:
    encoded = [encode_ids(lists.starts, lists.ids, universe, CODECS[codec].id, state)]
    if lists.frequencies is not None:
        encoded.append(encode_details(lists, "frequencies", codec, lengths))
    if lists.positions is not None:
        encoded.append(encode_details(lists, "positions", codec))
    return EncodedBatch(terms_file.rows(lists.terms, lists.df, encoded), [each.data for each in encoded])


def encode_details(lists: ListBatch, part: str, codec: Codec, lengths: Lengths | None = None) -> Encoded:
    assert lists.frequencies is not None
    if part == "frequencies":
        return encode_frequencies(lists.starts, lists.ids, lists.frequencies, lengths, CODECS[codec].id)
    assert lists.positions is not None
    return encode_positions(lists.starts, lists.frequencies, lists.positions, CODECS[codec].id)


def write_lists(folder: StoredPath, batches: Iterable[EncodedBatch], universe: int, settings: Settings) -> SegmentEntry:
    """Write the files of lists and the dictionary. The entry that is returned lacks only the documents table."""
    with ExitStack() as stack:
        outputs = [stack.enter_context(Output(folder / file.name)) for file in LIST_FILES[settings.detail]]
        terms = stack.enter_context(terms_file.DictionaryWriter(folder / layout.TERMS, settings))
        for batch in batches:
            terms.write(batch.rows)
            for output, data in zip(outputs, batch.data, strict=True):
                output.write(data)
        for output in outputs:
            output.write(SLACK_BYTES)
        files = {output.path.last_part: output.checksums for output in outputs} | {
            layout.TERMS: terms.finish_dictionary()
        }
    return SegmentEntry(folder.last_part, universe, terms.terms, terms.postings, files, CODECS[settings.codec].id)
