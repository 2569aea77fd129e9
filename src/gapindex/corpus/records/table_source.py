"""Arrow tables and streams, and data frames through the Arrow interface."""

import sys
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import count, repeat
from typing import Any

import numpy as np
import pyarrow as pa

from gapindex.corpus.read_options import ReadOptions
from gapindex.corpus.records.chunks import BATCH_BYTES, BATCH_RECORDS, Chunk, Origin, Record, RecordColumns, is_named
from gapindex.corpus.records.items import ItemSource
from gapindex.corpus.records.table_columns import TableColumns, choose_columns
from gapindex.corpus.sources import DocumentBatch, Source

_LABEL = "the table"


class TableSource(Source):
    def __init__(self, table: Any, options: ReadOptions) -> None:
        """`table` is anything that gives an Arrow stream."""
        self._reader = pa.RecordBatchReader.from_stream(table)
        rows = table.num_rows if isinstance(table, pa.Table | pa.RecordBatch) else None
        self._columns = TableColumns(self._reader.schema, rows, options, _LABEL)
        self._origin = Origin(options, self.place)

    def jobs(self) -> Iterator[Callable[[], DocumentBatch]]:
        if problems := self._columns.problems(_LABEL):
            yield Chunk(self._origin, False, list, problems=problems)
        yield from table_chunks(self._reader, self._columns, self._origin)

    def place(self, row: int) -> str:
        return f"row {row}"


def is_table(source: object) -> bool:
    return hasattr(source, "__arrow_c_stream__") or isinstance(source, pa.Array)


def open_table(source: Any, options: ReadOptions) -> Source:
    """Only the columns that are wanted get converted, so no other can fail to."""
    pandas, polars, text = sys.modules.get("pandas"), sys.modules.get("polars"), options.text_field[0]
    if pandas and isinstance(source, pandas.DataFrame | pandas.Series):
        return _open_pandas(source if source.ndim == 2 else source.to_frame(text), options)
    if polars and isinstance(source, polars.Series):
        source = source.struct.unnest() if source.dtype == polars.Struct else source.to_frame(text)
    if polars and isinstance(source, polars.DataFrame):
        source = source.select(polars.selectors.by_name(choose_columns(source.columns, options, _LABEL).present))
        if polars.Object in source.dtypes:  # Arrow would be given the objects' addresses
            return ItemSource(source.iter_rows(named=True), options, "row")
    elif isinstance(source, pa.Array | pa.ChunkedArray):
        source = pa.Table.from_struct_array(source) if pa.types.is_struct(source.type) else pa.table({text: source})
    return TableSource(source, options)


def _open_pandas(frame: Any, options: ReadOptions) -> Source:
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    fields = choose_columns([*frame.columns, *levels], options, _LABEL).present
    columns = {name: frame.index.get_level_values(name) if name in levels else frame[name] for name in fields}
    try:
        return TableSource(pa.table(columns), options)
    except (pa.ArrowException, UnicodeError, OverflowError):  # objects of mixed types, as a spreadsheet gives
        cells = (column.astype(object).where(column.notna(), None) for column in columns.values())
        rows = (dict(zip(fields, row, strict=True)) for row in zip(*cells, strict=True))
        return ItemSource(rows, options, "row")


def table_chunks(
    batches: Iterable[pa.RecordBatch], table: TableColumns, origin: Origin, row: int = 0, named: bool | None = None
) -> Iterator[Chunk]:
    """`row` and `named` are for batches that do not start at the table's first row."""
    id_name, cell_names = table.chosen
    for batch in batches:
        for piece in _pieces(batch.select(table.stored)):
            ids = None if id_name is None else table.column(id_name, piece, row)
            columns = RecordColumns(ids, [table.column(str(name), piece, row) for name in cell_names])
            if named is None:
                named = is_named(None if ids is None else cell_value(ids[0]), origin.options)
            yield Chunk(origin, named, partial(_records, columns, row), partial(RecordColumns, *columns))
            row += len(piece)


def _pieces(batch: pa.RecordBatch) -> Iterator[pa.RecordBatch]:
    """Halve a batch until each piece is small, however unevenly its text is spread."""
    if len(batch) > BATCH_RECORDS or (len(batch) > 1 and sum(map(_text_bytes, batch.columns)) > 1.5 * BATCH_BYTES):
        yield from _pieces(batch[: len(batch) // 2])
        yield from _pieces(batch[len(batch) // 2 :])
    elif len(batch):
        yield batch


def _text_bytes(column: pa.Array) -> int:
    """The size once cast. For views and dictionaries `nbytes` counts buffers that every slice shares."""
    if not len(column):
        return 0
    if pa.types.is_dictionary(column.type):
        return _text_bytes(column.dictionary) * len(column) // max(len(column.dictionary), 1)
    if column.type in (pa.string_view(), pa.binary_view()):
        views = np.frombuffer(column.buffers()[1], np.int32, 4 * len(column), 16 * column.offset)
        return int(views[::4].sum())  # each view begins with its length
    if pa.types.is_list(column.type) or pa.types.is_large_list(column.type):
        first, last = column.offsets[0].as_py(), column.offsets[-1].as_py()
        return 16 * int(last - first)
    return int(column.nbytes)


def _records(columns: RecordColumns, row: int) -> Iterable[Record]:
    ids = repeat(None) if columns.ids is None else _values(columns.ids)
    return zip(count(row), ids, zip(*map(_values, columns.cells), strict=True), strict=False)


def _values(column: pa.Array) -> list[object]:
    try:
        return list(column.to_pylist())
    except UnicodeDecodeError:
        return [cell_value(cell) for cell in column]


def cell_value(cell: pa.Scalar) -> object:
    try:
        return cell.as_py()
    except UnicodeDecodeError:  # as bytes, the text is decoded or repaired like any other
        return cell.as_buffer().to_pybytes()
