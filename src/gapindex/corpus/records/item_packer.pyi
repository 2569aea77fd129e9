from collections.abc import Callable, Iterator

from gapindex.corpus.records.packed_columns import PackedColumn

def pack_items(
    items: Iterator[object],
    places_in: Callable[[tuple[object, ...]], list[int] | None],
    texts: int,
    fields: int,
    most_items: int,
    most_bytes: int,
) -> tuple[list[PackedColumn], list[object]]: ...
