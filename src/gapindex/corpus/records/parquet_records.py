"""Reading Parquet files, a few thousand rows at a time."""

from collections.abc import Iterator
from itertools import accumulate
from typing import Any, BinaryIO

from gapindex.corpus.records.chunks import BATCH_BYTES, Chunk
from gapindex.corpus.records.origin import NoRecordsError
from gapindex.corpus.records.record_content import RecordContent
from gapindex.corpus.records.record_file import RecordFile, Span
from gapindex.corpus.records.table_columns import TableColumns
from gapindex.corpus.records.table_source import table_chunks

PARQUET_MAGIC = b"PAR1"

# Parquet stores a repeated text once, so a row group's size can understate its text. This bounds a read as well.
_MOST_ROWS = 1 << 13


def parquet_chunks(content: RecordContent) -> Iterator[Chunk]:
    _check_start(content)
    with content.seekable() as raw:
        yield from _chunks(content.source, raw)


def _chunks(source: RecordFile, raw: BinaryIO) -> Iterator[Chunk]:
    file, table, named = _open(source, raw)
    start, stop = source.span[:2] if source.span else (0, file.num_row_groups)
    if not start:
        source.problems += table.problems(source.name)
    groups = [file.metadata.row_group(number) for number in range(stop)]
    first = row = sum(group.num_rows for group in groups[:start])
    total = sum(group.num_rows for group in groups[start:])
    source.progress = lambda: (row - first) / total
    for number, group in enumerate(groups[start:], start):
        rows = min(max(group.num_rows * BATCH_BYTES // max(group.total_byte_size, 1), 1), _MOST_ROWS)
        for batch in file.iter_batches(rows, [number], table.stored, use_threads=False):
            yield from table_chunks([batch], table, row, named)
            row += len(batch)


def parquet_spans(content: RecordContent, size: int, share_bytes: int) -> tuple[list[Span], bool]:
    """Cut the file between row groups, and say whether its records have ids."""
    _check_start(content)
    file, _, named = _open(content.source, content.raw)
    weights = [file.metadata.row_group(number).total_byte_size + 1 for number in range(file.num_row_groups)]
    total = sum(weights)
    spans, start, done = [], 0, 0
    for stop, weight in enumerate(accumulate(weights), 1):
        reached = size * weight // total
        if reached - done >= share_bytes or stop == len(weights):
            spans.append(Span(start, stop, reached - done))
            start, done = stop, reached
    return spans, named


def _check_start(content: RecordContent) -> None:
    """Under `format`, a file of another kind is no damaged one."""
    if content.source.options.format and not content.head.startswith(PARQUET_MAGIC):
        raise NoRecordsError(f"{content.source.label}: expected a Parquet file")


def _open(source: RecordFile, raw: BinaryIO) -> tuple[Any, TableColumns, bool]:
    from pyarrow.parquet import ParquetFile

    file = ParquetFile(raw, buffer_size=1 << 20, pre_buffer=False, page_checksum_verification=True)
    table = TableColumns(file.schema_arrow, file.metadata.num_rows, source.rows(), source.label)
    if (path := table.chosen.id) is None or not file.metadata.num_rows:
        return file, table, False
    first = next(file.iter_batches(1, columns=[path.key] if path.key in table.stored else [], use_threads=False))
    return file, table, table.is_named(first)
