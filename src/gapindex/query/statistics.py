"""What ranking needs to know of a snapshot, besides its stored lists."""

import numpy as np

from gapindex.errors import QueryError
from gapindex.postings.compiled import CODECS, encode_frequencies, encode_ids
from gapindex.sets.compiled import SLACK_BYTES, CompressedSet, from_bytes
from gapindex.store.document_lengths import read_lengths
from gapindex.store.snapshot import Snapshot


class Statistics:
    def __init__(self, snapshot: Snapshot) -> None:
        if snapshot.settings.detail == "docs":
            raise QueryError('ranking needs frequencies: build the index with `detail="freqs"`')
        self._segments, self.documents = snapshot.segments, len(snapshot)
        self.lengths = list(map(read_lengths, snapshot.segments))
        pairs = zip(self.lengths, snapshot.segments, strict=True)
        total = sum(table.total - table.total_of(segment.live.deleted_ids()) for table, segment in pairs)
        self.mean_length = total / max(self.documents, 1)

    def merged(self, segment: int, terms: list[bytes]) -> tuple[CompressedSet, bytes, int]:
        """Encode several terms of a segment as one, and give its ids, its frequencies' bytes and their m.

        One token of a document may be indexed under several of the terms, so the highest frequency counts, not the sum.
        """
        finder, universe = self._segments[segment].finder, self._segments[segment].entry.documents
        ids = np.concatenate([finder.term(term).to_numpy() for term in terms])
        frequencies = np.concatenate([np.asarray(finder.frequencies(term)) for term in terms])
        order = np.argsort(ids, kind="stable")
        firsts = np.flatnonzero(np.diff(ids[order], prepend=-1))
        ids, frequencies = ids[order][firsts], np.maximum.reduceat(frequencies[order], firsts)
        starts = np.array([0, len(ids)], np.int64)
        golomb = CODECS["golomb"].id
        coded_ids = encode_ids(starts, ids, universe, golomb)
        counts = encode_frequencies(starts, ids, frequencies, None, golomb)
        stored = from_bytes(coded_ids.data.tobytes() + SLACK_BYTES, len(ids), golomb, coded_ids.m[0], universe)
        return stored, counts.data.tobytes() + SLACK_BYTES, counts.m[0]
