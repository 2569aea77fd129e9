"""Reading Arrow tables and streams, and data frames by way of Arrow."""

import sys
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from gapindex.corpus.read_options import ReadOptions
from gapindex.corpus.records.chunks import BATCH_BYTES, BATCH_RECORDS, Chunk
from gapindex.corpus.records.items import ItemSource
from gapindex.corpus.records.origin import Origin
from gapindex.corpus.records.record_columns import RecordColumns
from gapindex.corpus.records.table_columns import TableColumns, choose_columns
from gapindex.corpus.records.values import STRING_TYPES
from gapindex.corpus.sources import DocumentBatch, Source
from gapindex.errors import warn

_LABEL = "the table"


class TableSource(Source):
    def __init__(
        self, table: Any, options: ReadOptions, present: Collection[object] = (), objects: dict[str, Any] | None = None
    ) -> None:
        """`table` is anything that gives an Arrow stream. TableColumns explains `present` and `objects`."""
        self._reader = table if isinstance(table, pa.RecordBatchReader) else pa.RecordBatchReader.from_stream(table)
        rows = table.num_rows if isinstance(table, pa.Table | pa.RecordBatch) else None
        self._columns = TableColumns(self._reader.schema, rows, Origin(options, self.place), _LABEL, present, objects)

    def jobs(self) -> Iterator[Callable[[], DocumentBatch]]:
        if problems := self._columns.problems(_LABEL):
            yield Chunk(self._columns.origin, problems=problems)
        yield from table_chunks(self._reader, self._columns)

    def place(self, row: int) -> str:
        return f"row {row}"


def is_table(source: object) -> bool:
    is_lazy = _is_a(source, "polars", "LazyFrame") or _is_a(source, "pyarrow.dataset", "Dataset", "Scanner")
    return is_lazy or isinstance(source, pa.Array) or hasattr(source, "__arrow_c_stream__")


def _is_a(source: object, module: str, *classes: str) -> bool:
    """Test the class without importing its module. Whoever has such an object has imported that already."""
    return module in sys.modules and isinstance(source, tuple(getattr(sys.modules[module], name) for name in classes))


def open_table(source: Any, options: ReadOptions) -> Source:
    """Only the wanted columns are converted to Arrow, so that no other column can cause an error."""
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
    # Arrow would be given the addresses of objects, and has no integers of 128 bits.
    if any(kind == polars.Object or "Int128" in str(kind) for kind in frame.collect_schema().dtypes()):
        return ItemSource(frame.lazy().collect().iter_rows(named=True), options, "row")
    if isinstance(frame, polars.DataFrame):
        return TableSource(frame, options, present)
    parts = frame.collect_batches() if hasattr(frame, "collect_batches") else [frame.collect()]
    schema = pa.table(frame.clear().collect()).schema
    batches = (batch for part in parts for batch in pa.table(part).to_batches())
    return TableSource(pa.RecordBatchReader.from_batches(schema, batches), options, present)


def _open_pandas(frame: Any, options: ReadOptions) -> Source:
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    chosen = choose_columns([*frame.columns, *levels], options, _LABEL)
    fields = chosen.keys
    if chosen.id is None and options.id_field is None:
        _warn_of_lost_labels(frame.index, levels)
    columns = {name: frame.index.get_level_values(name) if name in levels else frame[name] for name in fields}
    objects = {name: column.to_numpy() for name, column in columns.items() if column.dtype == object}
    try:
        return TableSource(pa.table(columns), options, [*frame.columns, *levels], objects)
    except (pa.ArrowException, UnicodeError, OverflowError):  # A column mixes types, as one from a spreadsheet may.
        cells = (column.astype(object).where(column.notna(), None) for column in columns.values())
        rows = (dict(zip(fields, row, strict=True)) for row in zip(*cells, strict=True))
        return ItemSource(rows, options, "row")


def _warn_of_lost_labels(labels: Any, levels: list[Any]) -> None:
    """The labels of a filtered or sorted frame are not its row numbers, so `frame.loc[name]` would give another row."""
    if labels.equals(sys.modules["pandas"].RangeIndex(len(labels))) or not len(labels):
        return
    remedy = ""
    if labels.nlevels == 1 and labels.is_unique:
        way = f"`id_field={levels[0]!r}`" if levels else "frame.rename_axis('id')"
        remedy = f"{way} names them by the labels, and "
    warn(
        "the documents are named by their row numbers, which differ from the labels of the frame's index: "
        f"{remedy}`id_field=False` keeps the row numbers, which go with frame.iloc"
    )


def table_chunks(
    batches: Iterable[pa.RecordBatch], table: TableColumns, row: int = 0, named: bool | None = None
) -> Iterator[Chunk]:
    """Pass `row` and `named` if the batches do not start at the table's first row."""
    for batch in batches:
        for piece in _pieces(batch.select(table.stored)):
            if named is None:
                named = table.is_named(piece)
            yield Chunk(table.origin, named, partial(_read, table, piece, row))
            row += len(piece)


def _read(table: TableColumns, piece: pa.RecordBatch, row: int) -> RecordColumns:
    id_path, paths = table.chosen
    ids = id_path and table.column(id_path, piece, row)
    cells = [table.column(path, piece, row) for path in paths if path]
    if len(piece) == 1:  # A huge cell has a piece to itself, and is refused before it is copied.
        texts = (cell for cell in cells[: len(table.origin.options.text_field)] if isinstance(cell, pa.Array))
        sizes = (text[0].as_buffer().size for text in texts if text.type in STRING_TYPES and text[0].is_valid)
        if sum(sizes) > table.origin.options.max_document_bytes:
            raise table.origin.too_large(row)
    return RecordColumns(ids, cells, partial(range, row, row + len(piece)))


def _pieces(batch: pa.RecordBatch) -> Iterator[pa.RecordBatch]:
    """Halve a batch until each piece is small, however unevenly its text is spread."""
    if len(batch) > BATCH_RECORDS or (len(batch) > 1 and sum(map(_text_bytes, batch.columns)) > 1.5 * BATCH_BYTES):
        yield from _pieces(batch[: len(batch) // 2])
        yield from _pieces(batch[len(batch) // 2 :])
    elif len(batch):
        yield batch


def _text_bytes(column: pa.Array) -> int:
    """Estimate the size as plain strings. `nbytes` of a view or a dictionary counts buffers that all slices share."""
    if not len(column):
        return 0
    if pa.types.is_dictionary(column.type):
        return _text_bytes(column.dictionary) * len(column) // max(len(column.dictionary), 1)
    if column.type in (pa.string_view(), pa.binary_view()):
        views = np.frombuffer(column.buffers()[1], np.int32, 4 * len(column), 16 * column.offset)
        return int(views[::4].sum())  # Each view begins with its length.
    if pa.types.is_list(column.type) or pa.types.is_large_list(column.type):
        first, last = column.offsets[0].as_py(), column.offsets[-1].as_py()
        return max(16 * int(last - first), _text_bytes(column.values[first:last]))
    if pa.types.is_struct(column.type):
        return sum(_text_bytes(column.field(number)) for number in range(column.type.num_fields))
    try:
        return int(column.nbytes)
    except pa.ArrowTypeError:  # An older Arrow cannot measure nested views. BATCH_RECORDS still applies.
        return 0
