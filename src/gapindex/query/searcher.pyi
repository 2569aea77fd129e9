from typing import Literal, overload

from gapindex.native.clock_cache import ClockCache
from gapindex.query.plan import Node
from gapindex.query.tree import Query
from gapindex.sets.id_set import IdSet
from gapindex.store.snapshot import Snapshot
from gapindex.support.arrays import Ids
from gapindex.text.analyzer import Analyzer

class Searcher:
    snapshot: Snapshot
    analyzer: Analyzer
    cache: ClockCache
    def __init__(self, snapshot: Snapshot, analyzer: Analyzer, cache_bytes: int) -> None: ...
    def count(self, query: str | Query, within: list[IdSet] | None) -> int: ...
    @overload
    def search(self, query: str | Query, within: list[IdSet] | None, limit: int) -> Ids: ...
    @overload
    def search(
        self, query: str | Query, within: list[IdSet] | None, limit: int, as_view: Literal[True]
    ) -> memoryview: ...
    def plan(self, query: str | Query) -> Node: ...
    def plan_words(self, text: str) -> list[Node]: ...
    def explain(self, query: str | Query) -> str: ...
