"""Presents an index to an export, whatever the format."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from gapindex.errors import GapindexError
from gapindex.exchange.incoming import may_be_escaped
from gapindex.postings.batches.batch import ListBatch
from gapindex.store.document_tables import document_tables
from gapindex.store.snapshot import Snapshot
from gapindex.store.stored_lists import all_lists, is_compact, without_reserved
from gapindex.support import arrays, names
from gapindex.support.arrays import Offsets


class DocumentGroup(NamedTuple):
    first_id: int
    names: pa.Array
    lengths: Offsets


class Outgoing:
    """An index's live documents as one collection, with a frequency for each posting and a length for each document."""

    def __init__(self, snapshot: Snapshot, unit_frequencies: bool) -> None:
        if snapshot.settings.detail == "docs" and not unit_frequencies:
            raise GapindexError(
                f'the index at {snapshot.storage} has no frequencies: build it with `detail="freqs"`, '
                "or have each written as 1 with `unit_frequencies=True`"
            )
        self._snapshot, self._unit_frequencies = snapshot, unit_frequencies
        self.documents, self.text = len(snapshot), snapshot.settings.text
        lacks_lengths = unit_frequencies or any(
            rows["length"].null_count for rows in document_tables(snapshot, ["length"])
        )
        self._counted_lengths = self._count_lengths() if lacks_lengths else None

    def _count_lengths(self) -> Offsets:
        lengths = np.zeros(self.documents, np.int64)
        for lists, frequencies in self.lists():
            np.add.at(lengths, lists.ids, frequencies.astype(np.int64))
        return lengths

    def lists(self) -> Iterator[tuple[ListBatch, arrays.Ids]]:
        """Give each batch of lists with its frequencies."""
        batches = all_lists(self._snapshot, "docs" if self._unit_frequencies else "freqs")
        for lists in without_reserved(batches, self._snapshot.settings):
            yield lists, np.ones(len(lists.ids), np.uint32) if lists.frequencies is None else lists.frequencies

    def count_terms(self) -> int:
        snapshot = self._snapshot
        if is_compact(snapshot) and not snapshot.settings.has_reserved_terms:
            return snapshot.segments[0].entry.terms
        return sum(map(len, without_reserved(all_lists(snapshot), snapshot.settings)))

    def document_groups(self) -> Iterator[DocumentGroup]:
        first = 0
        for rows in document_tables(self._snapshot, ["name", "length"]):
            yield DocumentGroup(first, _unescaped(arrays.whole(rows["name"])), self._lengths(rows["length"], first))
            first += len(rows)

    def _lengths(self, stored: pa.ChunkedArray, first: int) -> Offsets:
        if self._counted_lengths is None:
            return arrays.to_numpy(stored)
        counted = self._counted_lengths[first : first + len(stored)]
        return counted if self._unit_frequencies else arrays.to_numpy(stored.fill_null(arrays.from_numpy(counted)))


def _unescaped(stored: pa.Array) -> pa.Array:
    if not may_be_escaped(stored):
        return stored
    try:
        return arrays.from_bytes([name.encode() for name in names.from_arrow(stored)])
    except UnicodeEncodeError as error:
        raise GapindexError(f"the name {error.object!r} cannot be exported, as it is not UTF-8") from None


def refuse_over(limit: int, values: np.typing.ArrayLike, what: str) -> None:
    if (largest := int(np.max(values, initial=0))) > limit:
        raise GapindexError(f"{what} is {largest:,}, and the format holds at most {limit:,}")
