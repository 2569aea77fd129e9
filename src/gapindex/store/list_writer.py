"""Writes a segment's lists and their dictionary."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from gapindex.postings.batches.batch import ListBatch
from gapindex.postings.compiled import chain_after, encode_frequencies, encode_ids, encode_positions
from gapindex.postings.lengths import Lengths
from gapindex.postings.options import CODEC_IDS, Codec
from gapindex.sets.compiled import SLACK_BYTES
from gapindex.store import layout
from gapindex.store.dictionary import terms_file
from gapindex.store.dictionary.list_columns import LIST_FILES
from gapindex.store.durable import Output
from gapindex.store.manifest import SegmentEntry, Settings
from gapindex.support.arrays import Bytes

Chain = tuple[int, int]  # a list's row in the dictionary, and its anchor


class EncodedBatch(NamedTuple):
    rows: pa.Table  # of the dictionary
    data: list[Bytes]  # for each file of lists


def chained(batches: Iterable[ListBatch], universe: int) -> Iterator[tuple[ListBatch, Chain]]:
    """Each batch of a dictionary with all that its encoding needs of those before it."""
    chain = 0, 0
    for lists in batches:
        yield lists, chain
        chain = chain_after(lists.starts, lists.ids, universe, chain)


def encode(lists: ListBatch, chain: Chain, universe: int, codec: Codec, lengths: Lengths | None = None) -> EncodedBatch:
    encoded = [encode_ids(lists.starts, lists.ids, universe, CODEC_IDS[codec], chain)]
    if lists.frequencies is not None:
        encoded.append(encode_frequencies(lists.starts, lists.ids, lists.frequencies, lengths))
        if lists.positions is not None:
            encoded.append(encode_positions(lists.starts, lists.frequencies, lists.positions))
    return EncodedBatch(terms_file.rows(lists.terms, lists.df, encoded), [each.data for each in encoded])


def write_lists(folder: Path, batches: Iterable[EncodedBatch], universe: int, settings: Settings) -> SegmentEntry:
    """The entry that is returned lacks only the documents table."""
    with ExitStack() as stack:
        outputs = [stack.enter_context(Output(folder / file.name)) for file in LIST_FILES[settings.detail]]
        terms = stack.enter_context(terms_file.DictionaryWriter(folder / layout.TERMS, settings))
        for batch in batches:
            terms.write(batch.rows)
            for output, data in zip(outputs, batch.data, strict=True):
                output.write(data)
        for output in outputs:
            output.write(SLACK_BYTES)
        files = {output.path.name: output.seal for output in outputs} | {layout.TERMS: terms.finish_dictionary()}
    return SegmentEntry(folder.name, universe, terms.terms, terms.postings, files, CODEC_IDS[settings.codec])
