"""An iterable of texts, of (name, text) pairs, of records or of token lists."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from copy import copy
from functools import lru_cache, partial
from itertools import chain, islice
from typing import Any

from gapindex.corpus.read_options import ReadOptions
from gapindex.corpus.records.chunks import BATCH_BYTES, BATCH_RECORDS, Chunk, RecordColumns
from gapindex.corpus.records.field_choice import FieldError, choose_fields, has_text, no_field
from gapindex.corpus.records.item_packer import pack_items
from gapindex.corpus.records.origin import FieldPicker, Origin, Record
from gapindex.corpus.records.packed_columns import record_columns
from gapindex.corpus.records.python_cells import is_named
from gapindex.corpus.records.table_rows import column_records
from gapindex.corpus.sources import DocumentBatch, Source

_FIRST_RECORDS = 1000  # among which some must have a text


class ItemSource(Source):
    def __init__(self, items: Iterable[object], options: ReadOptions, unit: str = "item") -> None:
        self._items = items
        self._unit = unit
        self._origin = Origin(options, self.place)

    def jobs(self) -> Iterator[Callable[[], DocumentBatch]]:
        """Plain items are packed. From any other, a chunk's worth is read in the ordinary way."""
        items = iter(self._items)
        if not (first := self._first_items(items)):
            return
        mappings = ((at, item) for at, item in enumerate(first) if isinstance(item, Mapping))
        origin = self._origin.starting_with(mappings)
        options, items = origin.options, chain(first, items)
        for name in options.fields:
            origin.notes.missed.setdefault(name, f"{self.place(0)}: {no_field(name, 'fields', [])}")
        named = is_named(next(_item_records(first, 0, origin))[1], options)
        places_in = lru_cache(256)(partial(_places_in, options))
        sizes = len(options.text_field), len(options.fields), BATCH_RECORDS, BATCH_BYTES
        at = 0
        while True:
            packed, unusual = pack_items(items, places_in, *sizes)
            if count := len(packed[0].starts) - 1:
                columns = record_columns(packed)
                yield Chunk(origin, named, partial(column_records, columns, at), partial(RecordColumns, *columns))
            elif not unusual:
                return
            at += count
            if unusual:
                group = _one_chunk(_item_records(chain(unusual, items), at, origin))
                yield Chunk(origin, named, group.__iter__)
                at += len(group)

    def place(self, row: int) -> str:
        return f"{self._unit} {row}"

    def _first_items(self, items: Iterator[object]) -> list[object]:
        """Up to the first that has a text."""
        first: list[object] = []
        for item in islice(items, _FIRST_RECORDS):
            if not isinstance(item, Mapping) or has_text(item, self._origin.options):
                return [*first, item]
            first.append({key: _kept(value) for key, value in item.items()})
        return first


def _places_in(options: ReadOptions, keys: tuple[object, ...]) -> list[int] | None:
    try:
        chosen = choose_fields(keys, options, sparse=True)
    except FieldError:
        return None
    return None if chosen.is_nested else [keys.index(path.key) if path else -1 for path in (chosen.id, *chosen.cells)]


def _item_records(items: Iterable[object], start: int, origin: Origin) -> Iterator[Record]:
    pick = FieldPicker(origin)
    for at, item in enumerate(items, start):
        if isinstance(item, tuple) and len(item) == 2:
            yield at, item[0], (_kept(item[1]),)
        elif isinstance(item, (dict, Mapping)):
            _, name, cells = pick(at, item)
            yield at, name, tuple(map(_kept, cells))
        elif item is None or isinstance(item, (str, bytes, list, float)):
            yield at, None, (_kept(item),)
        else:
            raise origin.error(
                at, f"expected a text, a (name, text) pair, a dict or a list of tokens, not {item!r:.60}"
            )


def _kept(cell: object) -> object:
    """Copy a list, since a generator may refill it before the job runs."""
    return copy(cell) if isinstance(cell, list) else cell


def _one_chunk(records: Iterator[Record]) -> list[Record]:
    group, size = [], 0
    for record in islice(records, BATCH_RECORDS):
        group.append(record)
        for cell in record[2]:
            if isinstance(cell, (str, bytes)):
                size += len(cell)
            elif isinstance(cell, list):
                size += 16 * len(cell)
        if size >= BATCH_BYTES:
            break
    return group


def pairs_of(mapping: Mapping[Any, object], options: ReadOptions) -> Iterable[object]:
    # A dict of columns would pass for a few documents of tokens.
    if all(isinstance(mapping.get(field), list) for field in options.text_field):
        raise ValueError(
            "the mapping looks like columns: pass pyarrow.table(mapping), or mapping.items() if its keys are names"
        )
    return mapping.items()
