"""Turning the columns of records into names, texts and the values of fields. No other module spells a value.

`spell` defines the text of each number and date from that value alone. A column is converted as a whole only where
that gives the same texts, so a spelling never depends on the format, on other rows or on where a chunk ends.
"""

import datetime
import math
import numbers
import os
import re
import sys
import uuid
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from itertools import chain
from typing import TypeVar, cast

import numpy as np
import pyarrow as pa

from gapindex.corpus import field_values
from gapindex.corpus.decoding.text_decoder import TextDecoder
from gapindex.corpus.decoding.utf8 import is_utf8
from gapindex.corpus.document_rows import record_documents
from gapindex.corpus.findings import Findings
from gapindex.corpus.problem import Problem
from gapindex.corpus.read_options import ReadOptions
from gapindex.corpus.records.compiled import pack_strings
from gapindex.corpus.records.field_choice import ABSENT, SEQUENCES, Absent, Gathered
from gapindex.corpus.records.kind_advice import advice_on_values
from gapindex.corpus.records.origin import Origin
from gapindex.corpus.records.record_columns import Column, JsonFloat, Literals, RecordColumns, is_null, python_values
from gapindex.corpus.records.stored_cells import stored_column
from gapindex.corpus.records.typed_values import AmbiguousCellError, read_dates, read_numbers
from gapindex.corpus.sources import DocumentBatch, TextColumn
from gapindex.native.compiled import check_interrupts
from gapindex.support import arrays, names
from gapindex.support.field_kinds import FieldKind
from gapindex.support.value_lists import ValueLists, numbers_as_arrow, single_values, with_counts

STRING_TYPES = (pa.string(), pa.large_string(), pa.string_view())

_EXACT_FLOATS = 2**53  # Below this, a float holds every integer exactly.
_WHOLE_FLOAT = r"^-?[0-9]+\.0$"
_NO_ID = "`id_field=False` names them by their rows"
_EPOCH_HINT = "; if it counts seconds or milliseconds since 1970, convert the column to dates"
_Spelt = TypeVar("_Spelt")


def spell(value: object) -> str | None:
    """Return the text of a string, a number, a date or a UUID. A null gives "", and any other object None.

    A whole float loses its ".0", because pandas turns a column of integers into floats as soon as one is missing.
    """
    if isinstance(value, JsonFloat):
        number = float(value)
        if value.endswith(".0") and abs(number) < _EXACT_FLOATS:
            return "0" if value == "-0.0" else value[:-2]
        return spell(number) if "e" in value.lower() and 0 < abs(number) < math.inf else value
    if isinstance(value, str):
        return value
    if isinstance(value, (float, np.floating)):
        wide = value.item() if isinstance(value, np.floating) else value  # Arrow widens a float32 too.
        return "" if math.isnan(wide) else str(int(wide) if wide.is_integer() and abs(wide) < _EXACT_FLOATS else wide)
    if is_null(value):
        return ""
    if isinstance(value, (datetime.date, int, datetime.time, uuid.UUID, np.bool_, numbers.Number)):
        return str(value)
    if isinstance(value, np.datetime64):
        microseconds = value.astype("datetime64[us]")
        is_instant = "T" in str(value) and microseconds == value and isinstance(microseconds.item(), datetime.datetime)
        return str(microseconds.item()) if is_instant else str(value).replace("T", " ")
    return str(value) if "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].Period) else None


def spell_in_field(value: object) -> str | None:
    """In a field, a boolean is written as JSON writes it, and a whole float loses its ".0" however large it is."""
    if isinstance(value, (bool, np.bool_)):
        return "true" if value else "false"
    text = spell(value)
    return text.removesuffix(".0") if text and isinstance(value, (float, np.floating, JsonFloat)) else text


def _spell_id(value: object) -> str | None:
    if isinstance(value, (bytes, os.PathLike)):
        return os.fsdecode(value)
    return None if isinstance(value, (bool, np.bool_)) else spell(value)


def is_named(first_id: object, options: ReadOptions) -> bool:
    """Say whether the records have ids. The first record decides this for all."""
    return isinstance(options.id_field, str) or _spell_id(first_id) != ""


def document_batch(columns: RecordColumns, origin: Origin, named: bool) -> DocumentBatch:
    """Convert a chunk's columns. If several records are faulty, the error is about the first of them."""
    options, speller = origin.options, _Speller(origin, columns.places)
    ids = speller.names(columns.ids, named)
    texts = [speller.texts(column) for column in columns.cells[: len(options.text_field)]]
    fields = dict(zip(options.fields, columns.cells[len(columns.cells) - len(options.fields) :], strict=True))
    values = [speller.values(column, name) for name, column in fields.items() if options.kind_of(name) == "text"]
    typed = {name: speller.typed(column, name) for name, column in fields.items() if options.kind_of(name) != "text"}
    for row in np.flatnonzero(sum(map(_sizes, texts)) > options.max_document_bytes)[:1]:
        raise speller.error(row) or origin.too_large(columns.places()[row])
    if error := speller.error(len(texts[0])) or columns.error:
        raise error
    documents = record_documents(pa.nulls(len(texts[0]), pa.string()) if ids is None else ids, origin.file)
    stored = [
        _stored(columns.cells[options.cells.index(name)], typed.get(name), options.kind_of(name))
        for name in options.store
    ]
    table = pa.Table.from_arrays(stored, list(options.store)) if stored else None
    return DocumentBatch(documents, texts, speller.repairs(), 0, values, speller.findings, typed, table)


def _stored(column: Column, values: ValueLists | None, kind: FieldKind) -> pa.Array:
    """CSV has no types, so a column that was declared a number or a date is stored as it was read."""
    if values is None or kind == "keyword" or not isinstance(column, Literals) or column.decimal_mark is None:
        return stored_column(column)
    return stored_column(single_values(values, numbers_as_arrow(values.items, kind, values.items.dtype == np.int64)))


class _Speller:
    """Converts the columns of one chunk, and remembers the faults and repairs of single cells."""

    def __init__(self, origin: Origin, places: Callable[[], Sequence[int]]) -> None:
        self._origin = origin
        self._places = cache(places)
        self._names: pa.Array | None = None
        self._row = 0  # This is the row of the cell that is being converted.
        self._fault: tuple[int, str] | None = None
        self._repairs: list[tuple[int, Problem]] = []
        self.findings = Findings()

    def names(self, column: Column | None, named: bool) -> pa.Array | None:
        if column is None:
            return None
        column = _respelt(column, spell)
        if (strings := _as_strings(column)) is not None:
            offsets, text = arrays.to_text(strings)
            data = text[offsets[0] : offsets[-1]].tobytes()  # Names outlive the chunk, so they must not hold it.
            if not named and not data:
                return None
            if named and np.diff(offsets).all() and "\ufffd".encode() not in data:  # U+FFFD may need an escape.
                self._names = arrays.from_text(offsets - offsets[0], data, pa.string())
                return self._names
        spelt = self._each(column, lambda cell: self._name(cell, named))
        self._names = names.to_arrow(spelt) if named else None
        return self._names

    def texts(self, column: Column) -> TextColumn:
        column = _respelt(column, spell)
        strings = _as_strings(column)
        return self._each(column, self._text) if strings is None else strings

    def values(self, column: Column, name: str) -> pa.LargeListArray:
        starts, items = _flattened(_respelt_in_field(column))
        if isinstance(items, pa.BooleanArray):
            items = items.cast(pa.large_string())
        if (strings := _as_strings(items)) is None:
            rows = None if starts is None else np.repeat(np.arange(len(starts) - 1), np.diff(starts)).tolist()
            strings = arrays.from_bytes(self._each(items, partial(self._value, subject=f"a value of {name!r}"), rows))
        values = field_values.without_blanks(strings, starts)
        if advice := advice_on_values(name, self._origin.options.kinds.get(name), values.values):
            self.findings.advice[f"kind of {name}"] = advice
        return values

    def typed(self, column: Column, name: str) -> ValueLists:
        options, key = self._origin.options, (self._origin.owner, name)
        if (kind := options.kind_of(name)) == "keyword":
            return field_values.as_keywords(self.values(column, name))
        starts, items = _flattened(column)
        if isinstance(items, list) and set(map(type, items)) == {str} and (strings := _as_strings(items)) is not None:
            items = strings
        try:
            if kind == "number":
                read = read_numbers(items, getattr(column, "decimal_mark", None))
            else:  # Nobody can mend the dates in a mailbox, so an ambiguous one must not stop the build.
                read = read_dates(items, options.format != "mbox")
        except AmbiguousCellError as error:
            place, why = error.args
            self._row = place if starts is None else int(np.searchsorted(starts, place, "right")) - 1
            self._refuse(f"in {name!r}, {why}; write the dates as year-month-day, or convert the column to dates")
            return ValueLists(None, np.zeros(0, np.int64))
        self.findings.valued.update([name] if len(read.values) else [])
        if len(read.unreadable):
            self.findings.unreadable[key] = len(read.unreadable)
            shown = _shown(items, read.unreadable[0])
            hint = _EPOCH_HINT if kind == "date" and re.fullmatch(r"'?-?\d{9,19}(\.\d+)?'?", shown) else ""
            self.findings.first_unreadable[key] = f"{shown:.60} is not a {kind}{hint}"
        if read.marks:
            self.findings.decimal_marks[key] = read.marks
        before = arrays.starts_of(read.has_value)
        return with_counts(np.diff(before if starts is None else before[starts]), read.values)

    def error(self, last_row: int) -> Exception | None:
        """Return the error for the first faulty cell up to this row, if there is one."""
        if self._fault is None or self._fault[0] > last_row:
            return None
        return self._origin.error(self._places()[self._fault[0]], self._fault[1])

    def repairs(self) -> list[Problem]:
        return [problem for _, problem in sorted(self._repairs, key=lambda repair: repair[0])]

    def _each(
        self, column: pa.Array | list[object], convert: Callable[[object], _Spelt], rows: Iterable[int] | None = None
    ) -> list[_Spelt]:
        check_interrupts()
        spelt = []
        for row, cell in zip(rows or range(len(column)), python_values(column), strict=True):
            self._row = row
            spelt.append(convert(cell))
        return spelt

    def _name(self, cell: object, named: bool) -> str:
        name = _spell_id(cell)
        if named and name == "":
            self._refuse(f"the id is missing or empty; every record needs one, or {_NO_ID}")
        elif not named and name != "":
            self._refuse(f"this record has an id, {cell!r:.60}, but the first has none, or an empty one; {_NO_ID}")
        elif name is None:
            self._refuse(f"an id must be a string or a number, not {cell!r:.60}")
        return name or ""

    def _text(self, cell: object) -> bytes | list[str]:
        if isinstance(cell, SEQUENCES):
            if self._origin.options.lists == "text" or isinstance(cell, Gathered):
                return b"\n".join(filter(None, map(self._value, cell)))
            if isinstance(cell, list) and all(isinstance(token, str) for token in cell):
                return list(map(str, cell))  # A subclass of str, such as numpy's, becomes a plain one.
        return self._utf8(cell, spell, "a text must be a string or a list of tokens")

    def _value(self, cell: object, subject: str = "a value") -> bytes:
        return self._utf8(cell, spell_in_field, f"{subject} must be a string, a number or a date")

    def _utf8(self, cell: object, spelling: Callable[[object], str | None], expected: str) -> bytes:
        if isinstance(cell, bytes):
            return self._decoded(cell)
        text = cell if type(cell) is str else spelling(cell)
        if text is None:
            self._refuse(f"{expected}, not {cell!r:.60}")
            return b""
        try:
            return text.encode()
        except UnicodeEncodeError:
            place = self._origin.place(self._places()[self._row])
            self._repairs.append((self._row, Problem(self._owner(), "repaired", "lone surrogate", place)))
            return text.encode(errors="replace")

    def _decoded(self, data: bytes) -> bytes:
        encoding = self._origin.options.encoding
        if encoding is None and 0 not in data and is_utf8(data):
            return bytes(data)
        decoder = TextDecoder(self._owner(), data, encoding)
        text = decoder.decode(data)
        self._repairs += [(self._row, problem) for problem in decoder.problems]
        return text

    def _refuse(self, message: str) -> None:
        if self._fault is None or self._row < self._fault[0]:
            self._fault = self._row, message

    def _owner(self) -> str:
        """Return the name under which a repair of the current cell is listed."""
        if self._origin.file:
            return self._origin.file.name
        if self._names is None:
            return str(self._places()[self._row])
        return names.from_arrow(self._names.slice(self._row, 1))[0]


def _as_strings(column: pa.Array | list[object]) -> pa.Array | None:
    """Convert a whole column to large strings, or return None if its cells have to be spelt one by one."""
    try:
        if isinstance(column, list):
            return _python_strings(column)
        kind = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
        if pa.types.is_floating(kind):
            column = column.cast(pa.int64())  # This raises if a value is not whole.
            if (np.abs(arrays.to_numpy(column).astype(np.float64)) >= _EXACT_FLOATS).any():
                return None
        elif kind not in (*STRING_TYPES, pa.date32(), pa.null()) and not pa.types.is_integer(kind):
            return None
        strings = column if column.type == pa.large_string() else column.cast(pa.large_string())
        strings.validate(full=True)  # The Parquet reader does not promise valid UTF-8.
    except (pa.ArrowException, UnicodeEncodeError):
        return None
    return None if _nulls_hold_bytes(strings) else strings


def _python_strings(cells: list[object]) -> pa.Array | None:
    """`pa.array` would import pandas, and would leave a UTF-8 copy attached to each of the user's strings."""
    if (packed := pack_strings(cells)) is None:
        kinds = set(map(type, cells))
        if kinds <= {type(None), Absent}:
            return pa.nulls(len(cells), pa.large_string())
        if kinds == {int}:
            packed = pack_strings(list(map(str, cells)))
        elif kinds <= {str, int, type(None), Absent}:
            packed = pack_strings(["" if cell is None or cell is ABSENT else str(cell) for cell in cells])
    return None if packed is None else arrays.from_text(*packed)


def _nulls_hold_bytes(strings: pa.Array) -> bool:
    """Arrow lets a null keep the bytes of the text that it replaced."""
    if not strings.null_count:
        return False
    valid = np.unpackbits(np.frombuffer(strings.buffers()[0], np.uint8), bitorder="little")[strings.offset :]
    return bool(np.diff(arrays.to_text(strings)[0])[valid[: len(strings)] == 0].any())


def _respelt(column: Column, spelling: Callable[[object], str | None]) -> pa.Array | list[object]:
    """Replace the floats of a text file by their spellings. Each distinct one is spelt once."""
    if not isinstance(column, Literals):
        return column
    if column.floats is None or not len(column.floats):
        return column.strings
    written = column.strings.take(arrays.from_numpy(column.floats)).dictionary_encode()
    spelt = arrays.from_strings(spelling(JsonFloat(each)) or "" for each in written.dictionary.to_pylist())
    order = np.arange(len(column.strings))
    order[column.floats] = len(order) + arrays.to_numpy(written.indices)
    return pa.concat_arrays([column.strings, spelt]).take(arrays.from_numpy(order))


def _respelt_in_field(column: Column) -> Column:
    if not isinstance(column, Literals):
        return column
    if column.floats is None:  # A cell of CSV that looks like a whole float is taken for one.
        from pyarrow import compute

        column = column._replace(
            floats=np.flatnonzero(arrays.to_mask(compute.match_substring_regex(column.strings, _WHOLE_FLOAT)))
        )
    return column._replace(strings=_respelt(column, spell_in_field))


def _shown(cells: pa.Array | list[object], place: int) -> str:
    try:
        return repr(python_values(cells[place : place + 1])[0])
    except (OverflowError, ValueError):  # It is an instant that Python cannot hold, or a number too long to write.
        return "a value that is out of range"


def _flattened(column: Column) -> tuple[arrays.Offsets | None, pa.Array | list[object]]:
    """Return where each record's values start, or None if each has just one, and the values of all in one column."""
    if isinstance(column, Literals):
        return column.starts, column.strings
    if isinstance(column, pa.ListArray | pa.LargeListArray) and not isinstance(column, pa.MapArray):
        offsets, items = arrays.to_numpy(column.offsets).astype(np.int64), column.flatten()
        if offsets[-1] - offsets[0] == len(items):  # Otherwise a null has kept the list that it replaced.
            return offsets - offsets[0], items
    if isinstance(column, pa.Array) and not _may_hold_lists(column.type):
        return None, column
    cells = python_values(column)
    are_sequences = [issubclass(kind, SEQUENCES) for kind in set(map(type, cells))]
    if not any(are_sequences):
        return None, cells
    if not all(are_sequences):
        cells = [cell if isinstance(cell, SEQUENCES) else (cell,) for cell in cells]
    lists = cast(list[Sequence[object]], cells)
    return arrays.starts_of(np.fromiter(map(len, lists), np.int64, len(lists))), list(chain.from_iterable(lists))


def _may_hold_lists(kind: pa.DataType) -> bool:
    if pa.types.is_dictionary(kind):
        return _may_hold_lists(kind.value_type)
    return isinstance(kind, pa.BaseExtensionType) or bool(pa.types.is_nested(kind))


def _sizes(texts: TextColumn) -> arrays.Offsets:
    if isinstance(texts, pa.Array):
        return np.diff(arrays.to_text(texts)[0])
    return np.array([len(text) if isinstance(text, bytes) else sum(map(len, text)) for text in texts], np.int64)
