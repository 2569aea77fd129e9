"""Names new documents by their row numbers if they have no names, and refuses a name that occurs twice."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import pyarrow as pa
import pyarrow.compute as pc

from gapindex.corpus import Source
from gapindex.errors import CorpusError
from gapindex.indexing.writer_config import WriterConfig
from gapindex.store.document_tables import live_rows
from gapindex.store.documents import number_names
from gapindex.store.manifest import SegmentEntry
from gapindex.store.parquet_tables import GROUP_ROWS
from gapindex.store.repeated_names import Repeat, find_repeat
from gapindex.store.segment import Segment


def with_row_numbers(rows: pa.Table, first_row: int) -> pa.Table:
    given = rows["name"]
    if not given.null_count:
        return rows
    names = number_names(first_row, len(rows))
    if given.null_count < len(rows):
        names = pc.coalesce(given, names)
    return rows.set_column(rows.schema.get_field_index("name"), "name", names)


def _is_numbered_in_order(segment: Segment) -> bool:
    firsts = [group[0] for group in segment.names.groups if group[0] is not None]
    return len(firsts) == len(segment.names.groups) and all(a + GROUP_ROWS <= b for a, b in pairwise(firsts))


def find_repeat_in(entries: Sequence[SegmentEntry], config: WriterConfig) -> Repeat | None:
    def read() -> Iterator[pa.Table]:
        for entry in entries:
            yield from live_rows(Segment(config.storage, entry), ["name"])

    if len(entries) == 1 and _is_numbered_in_order(Segment(config.storage, entries[0])):
        return None
    return find_repeat(read, sum(entry.documents for entry in entries), config.memory_bytes)


def refuse_repeat(repeat: Repeat | None, source: Source) -> None:
    if repeat is not None:
        name, first, second = repeat
        raise CorpusError(
            f"{source.place(second)}: the id {name!r} is that of an earlier document ({source.place(first)})"
        )
