"""What ranking needs to know of a snapshot, besides its stored lists."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from gapindex.errors import QueryError
from gapindex.postings.compiled import CODECS, encode_frequencies, encode_ids
from gapindex.sets.compiled import SLACK_BYTES, CompressedSet, from_bytes
from gapindex.store.compiled import LengthTable
from gapindex.store.document_lengths import count_lengths, read_lengths
from gapindex.store.snapshot import Snapshot
from gapindex.support.arrays import Ids
from gapindex.text.reserved_terms import BOUNDARY


class FieldLengths(NamedTuple):
    tables: list[LengthTable]  # by segment
    mean: float  # over the live documents


class Statistics:
    def __init__(self, snapshot: Snapshot) -> None:
        if snapshot.settings.detail == "docs":
            raise QueryError('ranking needs frequencies: build the index with `detail="freqs"`')
        self._segments, self.documents = snapshot.segments, len(snapshot)
        self._lengths: dict[bytes | None, FieldLengths] = {}
        for segment in snapshot.segments if snapshot.storage.is_remote else ():
            segment.names.table.expect_column("length")

    def lengths(self, field: bytes | None) -> FieldLengths:
        """The text's lengths are stored. A field's are counted from its lists when they are first needed."""
        if field not in self._lengths:
            tables = [
                read_lengths(segment) if field is None else count_lengths(segment, field, field + BOUNDARY)
                for segment in self._segments
            ]
            pairs = zip(tables, self._segments, strict=True)
            total = sum(table.total - table.total_of(segment.live.deleted_ids()) for table, segment in pairs)
            # Another thread may have got here first, and its ranking points into its own tables.
            self._lengths.setdefault(field, FieldLengths(tables, total / max(self.documents, 1)))
        return self._lengths[field]

    @staticmethod
    def merged(
        postings: Iterable[tuple[Ids, Ids]], universe: int, may_share_tokens: bool
    ) -> tuple[CompressedSet, bytes, int]:
        """Encode the postings of several terms as one list, and give its ids, its frequencies' bytes and their m.

        If one token may be indexed under two of the terms, the highest frequency counts instead of the sum.
        """
        totals = np.zeros(universe, np.uint32)
        for ids, frequencies in postings:
            (np.maximum if may_share_tokens else np.add).at(totals, ids, frequencies)
        ids = np.flatnonzero(totals != 0).astype(np.uint32)
        starts, golomb = np.array([0, len(ids)], np.int64), CODECS["golomb"].id
        coded_ids = encode_ids(starts, ids, universe, golomb)
        counts = encode_frequencies(starts, ids, totals[ids], None, golomb)
        stored = from_bytes(coded_ids.data.tobytes() + SLACK_BYTES, len(ids), golomb, coded_ids.m[0], universe)
        return stored, counts.data.tobytes() + SLACK_BYTES, counts.m[0]
