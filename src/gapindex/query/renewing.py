"""Bounds what an index at a URL keeps of the bytes that it has fetched, by replacing its searcher now and then."""

from gapindex.query.compiled import Searcher
from gapindex.query.syntax import SYNTAX
from gapindex.store.snapshot import Snapshot

LEAST_BYTES = 1 << 22


class RenewedSearcher:
    """A query that is running keeps the old searcher, and with it the bytes that it points into."""

    def __init__(self, searcher: Searcher, cache_bytes: int) -> None:
        self._searcher, self._cache_bytes = searcher, cache_bytes

    def current(self) -> Searcher:
        old = self._searcher
        if old.snapshot.storage.fetched_bytes() <= max(self._cache_bytes, LEAST_BYTES):
            return old
        snapshot = Snapshot(old.snapshot.storage.successor(), old.snapshot.manifest_bytes, self._cache_bytes)
        self._searcher = Searcher(snapshot, old.analyzer, SYNTAX, self._cache_bytes, old.threads)
        return self._searcher
