from gapindex.native.clock_cache import ClockCache
from gapindex.store.dictionary.term_block import TermBlock
from gapindex.store.manifest import SegmentEntry
from gapindex.store.mapped_file import MappedFile
from gapindex.store.parquet_pages.page_reader import PageReader

class BlockIndex:
    table: PageReader
    first_terms: list[bytes]
    offsets: list[list[int]]
    block_rows: int

class TermDictionary:
    files: dict[str, MappedFile]
    universe: int
    def __init__(self, files: dict[str, MappedFile], entry: SegmentEntry, cache: ClockCache) -> None: ...
    def index(self) -> BlockIndex: ...
    def read_blocks(self, first: int, end: int, with_details: bool) -> TermBlock: ...
