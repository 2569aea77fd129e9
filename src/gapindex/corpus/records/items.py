"""An iterable of texts, of (name, text) pairs, of records or of token lists."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from types import NoneType
from typing import Any

import pyarrow as pa

from gapindex.corpus.read_options import ReadOptions
from gapindex.corpus.records.chunks import (
    BATCH_BYTES,
    BATCH_RECORDS,
    Chunk,
    FieldPicker,
    Origin,
    Record,
    RecordColumns,
    is_named,
)
from gapindex.corpus.sources import DocumentBatch, Source
from gapindex.support.arrays import from_strings


class ItemSource(Source):
    def __init__(self, items: Iterable[object], options: ReadOptions, unit: str = "item") -> None:
        self._items = items
        self._unit = unit
        self._origin = Origin(options, self.place)

    def jobs(self) -> Iterator[Callable[[], DocumentBatch]]:
        return chunks_of(self._records(), self._origin)

    def place(self, row: int) -> str:
        return f"{self._unit} {row}"

    def _records(self) -> Iterator[Record]:
        pick = FieldPicker(self._origin)
        for at, item in enumerate(self._items):
            if isinstance(item, str):
                yield at, None, (item,)
            elif isinstance(item, tuple) and len(item) == 2:
                yield at, item[0], (_kept(item[1]),)
            elif isinstance(item, (dict, Mapping)):
                _, name, texts = pick(at, item)
                yield at, name, tuple(map(_kept, texts))
            elif item is None or isinstance(item, (bytes, list, float)):
                yield at, None, (_kept(item),)
            else:
                expected = "a text, a (name, text) pair, a dict or a list of tokens"
                raise self._origin.error(at, f"expected {expected}, not {item!r:.60}")


def _kept(text: object) -> object:
    """Copy a token list, since a generator may refill it before the job runs."""
    return text.copy() if isinstance(text, list) else text


def chunks_of(records: Iterable[Record], origin: Origin) -> Iterator[Chunk]:
    """Group records that come one at a time."""
    group: list[Record] = []
    size = 0
    named = None
    for record in records:
        if named is None:
            named = is_named(record[1], origin.options)
        group.append(record)
        for text in record[2]:
            if isinstance(text, (str, bytes)):
                size += len(text)
            elif isinstance(text, list):
                size += 16 * len(text)
        if size >= BATCH_BYTES or len(group) >= BATCH_RECORDS:
            yield Chunk(origin, named, group.__iter__, partial(_columns, group, origin.options))
            group, size = [], 0
    if group:
        yield Chunk(origin, bool(named), group.__iter__, partial(_columns, group, origin.options))


def _columns(group: list[Record], options: ReadOptions) -> RecordColumns | None:
    """The fast path, for records that hold nothing but strings; None for any others."""
    ids: list[Any] = [record[1] for record in group]
    try:
        fields = zip(*[record[2] for record in group], strict=True)
        texts = [from_strings(field, pa.large_string()) for field in fields]
        if len(texts) < len(options.text_field) + len(options.fields):
            return None
        return RecordColumns(None if set(map(type, ids)) == {NoneType} else from_strings(ids, pa.string()), texts)
    except (TypeError, ValueError):
        return None


def pairs_of(mapping: Mapping[Any, object], options: ReadOptions) -> Iterable[object]:
    # A dict of columns would pass for a few documents of tokens.
    if all(isinstance(mapping.get(field), list) for field in options.text_field):
        raise ValueError(
            "the mapping looks like columns: pass pyarrow.table(mapping), or mapping.items() if its keys are names"
        )
    return mapping.items()
