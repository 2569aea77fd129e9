"""Reading an iterable of texts, of (name, text) pairs, of mappings or of token lists."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from copy import copy
from functools import partial
from itertools import chain, islice
from typing import Any

from gapindex.corpus.read_options import ReadOptions
from gapindex.corpus.records.chunks import BATCH_BYTES, BATCH_RECORDS, Chunk
from gapindex.corpus.records.compiled import append_rows, size_of_cell
from gapindex.corpus.records.field_choice import ABSENT, has_text, no_field, wanted_cells
from gapindex.corpus.records.origin import FieldPicker, Origin
from gapindex.corpus.records.record_columns import transposed
from gapindex.corpus.records.values import is_named
from gapindex.corpus.sources import DocumentBatch, Source

_FIRST_RECORDS = 1000  # One of this many first records must have a text.


class ItemSource(Source):
    def __init__(self, items: Iterable[object], options: ReadOptions, unit: str = "item") -> None:
        self._items = items
        self._unit = unit
        self._origin = Origin(options, self.place)

    def jobs(self) -> Iterator[Callable[[], DocumentBatch]]:
        items = iter(self._items)
        if not (first := self._first_items(items)):
            return
        mappings = ((at, item) for at, item in enumerate(first) if isinstance(item, Mapping))
        origin = self._origin.starting_with(mappings)
        for name, option in wanted_cells(origin.options)[len(origin.options.text_field) :]:
            origin.notes.missed.setdefault(name, f"{self.place(0)}: {no_field(name, option, [])}")
        named = None
        for rows, places in _groups(chain(first, items), origin):
            if named is None:
                named = is_named(rows[0], origin.options)
            yield Chunk(origin, named, partial(transposed, rows, places, origin))

    def place(self, row: int) -> str:
        return f"{self._unit} {row}"

    def _first_items(self, items: Iterator[object]) -> list[object]:
        """Draw items up to the first that has a text. The others are copied, because a generator may reuse them."""
        first: list[object] = []
        for item in islice(items, _FIRST_RECORDS):
            if not isinstance(item, Mapping) or has_text(item, self._origin.options):
                return [*first, item]
            first.append({key: _kept(value) for key, value in item.items()})
        return first


def _groups(items: Iterator[object], origin: Origin) -> Iterator[tuple[list[object], range]]:
    """Yield the rows of one chunk at a time, laid end to end, with the numbers of their items."""
    picker, texts = FieldPicker(origin), len(origin.options.text_field)
    # These follow a lone text in its row.
    others = (None,) * (texts - 1) + (ABSENT,) * (len(origin.options.cells) - texts)
    rows: list[object] = []
    start = size = at = 0
    has_tokens = False
    while True:
        room = BATCH_RECORDS - (at - start), BATCH_BYTES - size
        count, added, unusual = append_rows(items, rows, texts, others, picker.flat_getter, *room)
        at, size = at + count, size + added
        for item in unusual:
            row = [*map(_kept, _row_of(item, at, picker, origin))]
            size += sum(map(size_of_cell, row))
            # The first token list starts a chunk, so that the indexer sees that tokens follow texts, and warns.
            if not has_tokens and (has_tokens := list in map(type, row[1 : 1 + texts])) and rows:
                yield rows, range(start, at)
                rows, start, size = [], at, 0
            rows += (*row, *others) if len(row) == 2 else row
            at += 1
        is_full = size >= BATCH_BYTES or at - start >= BATCH_RECORDS
        if rows and (is_full or not unusual):
            yield rows, range(start, at)
            rows, start, size = [], at, 0
        if not is_full and not unusual:
            return


def _row_of(item: object, at: int, picker: FieldPicker, origin: Origin) -> Sequence[object]:
    if isinstance(item, tuple) and len(item) == 2:
        return item
    if isinstance(item, (dict, Mapping)):
        return picker.row(at, item)
    if item is None or isinstance(item, (str, bytes, list, float)):
        return None, item
    raise origin.error(at, f"expected a text, a (name, text) pair, a dict or a list of tokens, not {item!r:.60}")


def _kept(cell: object) -> object:
    """Copy a list, because a generator may refill it before the job runs."""
    return copy(cell) if isinstance(cell, list) else cell


def pairs_of(mapping: Mapping[Any, object], options: ReadOptions) -> Iterable[object]:
    """Return a mapping's (name, text) pairs. A dict of columns is refused: it would pass for a few token lists."""
    if all(isinstance(mapping.get(field), list) for field in options.text_field):
        raise ValueError(
            "the mapping looks like columns: pass pyarrow.table(mapping), or mapping.items() if its keys are names"
        )
    return mapping.items()
