from gapindex.native.clock_cache import ClockCache
from gapindex.store.live_documents import LiveDocuments
from gapindex.store.mapped_file import MappedFile
from gapindex.support.arrays import Ids

GROUPS_KEY: str

class NameReader:
    first_rows: list[int]
    groups: list[tuple[int | None, str | None, str | None, int]]
    def __init__(self, files: dict[str, MappedFile], count: int, live: LiveDocuments, cache: ClockCache) -> None: ...
    def names(self, ids: Ids | memoryview, first_id: int) -> list[str]: ...
    def rows(self) -> Ids | None: ...
