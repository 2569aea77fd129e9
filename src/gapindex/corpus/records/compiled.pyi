from collections.abc import Callable, Iterator

from gapindex.corpus.records.record_columns import Literals
from gapindex.support.arrays import Bytes, Offsets

def value_end(data: bytes, start: int) -> int | None: ...
def objects_end(data: bytes, start: int, with_commas: bool) -> int: ...
def read_columns(
    data: bytes, keys: list[bytes | None], fields: int, by_line: bool
) -> tuple[list[Literals], list[int]] | None: ...

class OpenValue:
    def may_end(self, block: bytes) -> bool: ...

class OpenRow:
    def __init__(self, delimiter: bytes) -> None: ...
    def may_end(self, block: bytes) -> bool: ...

def append_rows(
    items: Iterator[object],
    rows: list[object],
    texts: int,
    others: tuple[object, ...],
    getter_for: Callable[[tuple[str, ...]], object],
    most_rows: int,
    most_bytes: int,
) -> tuple[int, int, list[object]]: ...
def pack_strings(cells: list[object]) -> tuple[Offsets, Bytes] | None: ...
