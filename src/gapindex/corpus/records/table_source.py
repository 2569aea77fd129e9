"""Arrow tables and streams, and data frames through the Arrow interface."""

import sys
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from gapindex.corpus.read_options import ReadOptions
from gapindex.corpus.records.arrow_cells import STRING_TYPES
from gapindex.corpus.records.chunks import BATCH_BYTES, BATCH_RECORDS, Chunk, RecordColumns
from gapindex.corpus.records.field_choice import dig
from gapindex.corpus.records.items import ItemSource
from gapindex.corpus.records.origin import Origin, Record
from gapindex.corpus.records.python_cells import is_named
from gapindex.corpus.records.table_columns import TableColumns, choose_columns
from gapindex.corpus.records.table_rows import cell_value, column_records
from gapindex.corpus.sources import DocumentBatch, Source

_LABEL = "the table"


class TableSource(Source):
    def __init__(self, table: Any, options: ReadOptions, present: Collection[object] = ()) -> None:
        """`table` is anything that gives an Arrow stream. `present` is all the columns of the frame that it is from."""
        self._reader = table if isinstance(table, pa.RecordBatchReader) else pa.RecordBatchReader.from_stream(table)
        rows = table.num_rows if isinstance(table, pa.Table | pa.RecordBatch) else None
        self._columns = TableColumns(self._reader.schema, rows, Origin(options, self.place), _LABEL, present)

    def jobs(self) -> Iterator[Callable[[], DocumentBatch]]:
        if problems := self._columns.problems(_LABEL):
            yield Chunk(self._columns.origin, False, list, problems=problems)
        yield from table_chunks(self._reader, self._columns)

    def place(self, row: int) -> str:
        return f"row {row}"


def is_table(source: object) -> bool:
    is_lazy = _is_a(source, "polars", "LazyFrame") or _is_a(source, "pyarrow.dataset", "Dataset", "Scanner")
    return is_lazy or isinstance(source, pa.Array) or hasattr(source, "__arrow_c_stream__")


def _is_a(source: object, module: str, *classes: str) -> bool:
    """Without importing the module: whoever has such an object has done that."""
    return module in sys.modules and isinstance(source, tuple(getattr(sys.modules[module], name) for name in classes))


def open_table(source: Any, options: ReadOptions) -> Source:
    """Only the columns that are wanted get converted, so no other can fail to."""
    pandas, polars, text = sys.modules.get("pandas"), sys.modules.get("polars"), options.text_field[0]
    if pandas and isinstance(source, pandas.DataFrame | pandas.Series):
        return _open_pandas(source if source.ndim == 2 else source.to_frame(text), options)
    if polars and isinstance(source, polars.Series):
        source = source.struct.unnest() if source.dtype == polars.Struct else source.to_frame(text)
    if polars and isinstance(source, polars.DataFrame | polars.LazyFrame):
        return _open_polars(source, polars, options)
    if _is_a(source, "pyarrow.dataset", "Dataset"):
        keys = choose_columns(source.schema.names, options, _LABEL).keys
        return TableSource(source.scanner(columns=keys).to_reader(), options, source.schema.names)
    if _is_a(source, "pyarrow.dataset", "Scanner"):
        source = source.to_reader()
    elif isinstance(source, pa.Array | pa.ChunkedArray):
        source = pa.Table.from_struct_array(source) if pa.types.is_struct(source.type) else pa.table({text: source})
    return TableSource(source, options)


def _open_polars(frame: Any, polars: Any, options: ReadOptions) -> Source:
    present = frame.collect_schema().names()
    frame = frame.select(polars.selectors.by_name(choose_columns(present, options, _LABEL).keys))
    if polars.Object in frame.collect_schema().dtypes():  # Arrow would be given the objects' addresses
        return ItemSource(frame.lazy().collect().iter_rows(named=True), options, "row")
    if isinstance(frame, polars.DataFrame):
        return TableSource(frame, options, present)
    parts = frame.collect_batches() if hasattr(frame, "collect_batches") else [frame.collect()]
    schema = pa.table(frame.clear().collect()).schema
    batches = (batch for part in parts for batch in pa.table(part).to_batches())
    return TableSource(pa.RecordBatchReader.from_batches(schema, batches), options, present)


def _open_pandas(frame: Any, options: ReadOptions) -> Source:
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    fields = choose_columns([*frame.columns, *levels], options, _LABEL).keys
    columns = {name: frame.index.get_level_values(name) if name in levels else frame[name] for name in fields}
    try:
        return TableSource(pa.table(columns), options, [*frame.columns, *levels])
    except (pa.ArrowException, UnicodeError, OverflowError):  # objects of mixed types, as a spreadsheet gives
        cells = (column.astype(object).where(column.notna(), None) for column in columns.values())
        rows = (dict(zip(fields, row, strict=True)) for row in zip(*cells, strict=True))
        return ItemSource(rows, options, "row")


def table_chunks(
    batches: Iterable[pa.RecordBatch], table: TableColumns, row: int = 0, named: bool | None = None
) -> Iterator[Chunk]:
    """`row` and `named` are for batches that do not start at the table's first row."""
    (id_path, paths), options = table.chosen, table.origin.options
    for batch in batches:
        for piece in _pieces(batch.select(table.stored)):
            ids = None if id_path is None else table.column(id_path, piece, row)[0]
            cells, below = zip(*(table.column(path, piece, row) for path in paths if path), strict=True)
            if named is None:
                named = is_named(None if ids is None else cell_value(ids[0]), options)
            if len(piece) == 1:  # A huge cell is refused here, before it is copied into Python's objects.
                texts = (cell for cell in cells[: len(options.text_field)] if cell.type in STRING_TYPES)
                if sum(text[0].as_buffer().size for text in texts if text[0].is_valid) > options.max_document_bytes:
                    raise table.origin.too_large(row)
            columns = RecordColumns(ids, cells)
            if any(below):
                yield Chunk(table.origin, named, partial(_nested_records, columns, row, below))
            else:
                yield Chunk(
                    table.origin, named, partial(column_records, columns, row), partial(RecordColumns, *columns)
                )
            row += len(piece)


def _nested_records(columns: RecordColumns, row: int, below: tuple[str, ...]) -> Iterator[Record]:
    return ((at, name, list(map(dig, cells, below))) for at, name, cells in column_records(columns, row))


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
        return max(16 * int(last - first), _text_bytes(column.values[first:last]))
    if pa.types.is_struct(column.type):
        return sum(_text_bytes(column.field(number)) for number in range(column.type.num_fields))
    try:
        return int(column.nbytes)
    except pa.ArrowTypeError:  # an older Arrow cannot measure views inside other types; the bound on records remains
        return 0
