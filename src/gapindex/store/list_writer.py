"""Writes a segment's lists and their dictionary."""

from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from gapindex.postings.batch import Codec, ListBatch
from gapindex.postings.encoder import encode_frequencies, encode_ids, encode_positions
from gapindex.sets.compressed import SLACK_BYTES
from gapindex.store import layout
from gapindex.store.dictionary import terms_file
from gapindex.store.durable import Output
from gapindex.store.manifest import SegmentEntry, Settings
from gapindex.support.arrays import Bytes


class EncodedBatch(NamedTuple):
    rows: pa.Table  # of the dictionary
    data: list[Bytes]  # for each stream


def encode(lists: ListBatch, universe: int, codec: Codec) -> EncodedBatch:
    encoded = [encode_ids(lists.starts, lists.ids, universe, codec)]
    if lists.frequencies is not None:
        encoded.append(encode_frequencies(lists.starts, lists.frequencies))
        if lists.positions is not None:
            encoded.append(encode_positions(lists.starts, lists.frequencies, lists.positions))
    rows = terms_file.rows(lists.terms, lists.df, encoded)
    return EncodedBatch(rows, [stream.data for stream in encoded])


def write_lists(folder: Path, batches: Iterable[EncodedBatch], universe: int, settings: Settings) -> SegmentEntry:
    """The entry that is returned lacks only the documents table."""
    with ExitStack() as stack:
        outputs = [
            stack.enter_context(Output(folder / stream.file)) for stream in terms_file.LIST_FILES[settings.detail]
        ]
        terms = stack.enter_context(terms_file.DictionaryWriter(folder / layout.TERMS, settings))
        for batch in batches:
            terms.write(batch.rows)
            for output, data in zip(outputs, batch.data, strict=True):
                output.write(data)
        for output in outputs:
            output.write(SLACK_BYTES)
        files = {output.path.name: output.seal for output in outputs} | {layout.TERMS: terms.finish_dictionary()}
    return SegmentEntry(folder.name, universe, terms.terms, terms.postings, files)
