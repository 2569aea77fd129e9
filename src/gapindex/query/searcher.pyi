from gapindex.query.cache import ListCache
from gapindex.query.tree import Query
from gapindex.sets.id_set import IdSet
from gapindex.store.snapshot import Snapshot
from gapindex.support.arrays import Ids
from gapindex.text.analyzer import Analyzer

class Searcher:
    snapshot: Snapshot
    analyzer: Analyzer
    cache: ListCache
    def __init__(self, snapshot: Snapshot, analyzer: Analyzer, cache_bytes: int) -> None: ...
    def count(self, query: str | Query, within: list[IdSet] | None) -> int: ...
    def search(self, query: str | Query, within: list[IdSet] | None, limit: int) -> Ids: ...
    def explain(self, query: str | Query) -> str: ...
