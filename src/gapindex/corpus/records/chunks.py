"""What all records share, from a file, a table or an iterable: checking ids and texts."""

import datetime
import math
import numbers
import os
import sys
import uuid
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice, zip_longest
from typing import NamedTuple, cast

import numpy as np
import pyarrow as pa

from gapindex.corpus import field_values
from gapindex.corpus.decoding.text_decoder import TextDecoder
from gapindex.corpus.decoding.utf8 import is_utf8
from gapindex.corpus.document_rows import record_documents
from gapindex.corpus.findings import Findings
from gapindex.corpus.read_options import ReadOptions
from gapindex.corpus.records.field_choice import Absent, ChosenFields, FieldError, choose_fields
from gapindex.corpus.sources import DocumentBatch, File, Problem, TextColumn
from gapindex.errors import CorpusError
from gapindex.native.interrupts import check_interrupts
from gapindex.support.arrays import to_numpy, to_text
from gapindex.support.names import to_arrow

BATCH_BYTES = 1 << 21
BATCH_RECORDS = 1 << 16
STRING_TYPES = (pa.string(), pa.large_string(), pa.string_view())
_FLOATS = (float, np.floating)

# Its line or row, its id (None if it has none), and its cells: the texts, then the fields. All as the source gave them.
Record = tuple[int, object, Sequence[object]]


class TypedNumber(str):
    """A number with a fraction, as a text file spells it."""


class RecordColumns(NamedTuple):
    """Records in Arrow arrays of any type."""

    ids: pa.Array | None
    cells: Sequence[pa.Array]


@dataclass(frozen=True)
class Origin:
    """Where records come from."""

    options: ReadOptions
    place: Callable[[int], str]  # from a line or row to, say, "a.csv, line 7"; may be slow
    file: File | None = None

    def error(self, at: int, message: str) -> CorpusError:
        return CorpusError(f"{self.place(at)}: {message}")

    def too_large(self, at: int) -> CorpusError:
        return self.error(at, f"the record is over {self.options.max_document_bytes:,} bytes (max_document_bytes)")


class FieldPicker:
    """Takes the id and the texts out of mappings."""

    def __init__(self, origin: Origin) -> None:
        self._origin = origin
        self._keys: tuple[object, ...] | None = None  # the last record's; while they stay the same, so does the choice
        self.chosen = ChosenFields(None, ())

    def __call__(self, at: int, record: Mapping[str, object]) -> Record:
        if (keys := tuple(record)) != self._keys:
            try:
                self._keys, self.chosen = keys, choose_fields(keys, self._origin.options, sparse=True)
            except FieldError as error:
                raise self._origin.error(at, str(error)) from None
        id_key, cell_keys = self.chosen
        cells = [key if isinstance(key, Absent) else record[key] for key in cell_keys]
        return at, None if id_key is None else record[id_key], cells


def is_named(first_id: object, options: ReadOptions) -> bool:
    """The first record decides whether all have ids or none has."""
    return options.id_field is not None or not _is_blank(first_id)


@dataclass
class Chunk:
    """The job of reading some consecutive records.

    `columns` is the fast path: it gives Arrow arrays, or None on anything unusual. `records` is the fallback, a record
    at a time, and the only one that reports errors. `named` says whether the records have ids.
    """

    origin: Origin
    named: bool
    records: Callable[[], Iterable[Record]]
    columns: Callable[[], RecordColumns | None] = lambda: None
    problems: list[Problem] = field(default_factory=list)
    nbytes: int = 0

    def __call__(self) -> DocumentBatch:
        batch = self._from_columns() or self._from_records()
        batch.problems[:0], batch.nbytes = self.problems, self.nbytes
        return batch

    def place(self, row: int) -> str:
        return self.origin.place(next(islice(self.records(), row, None))[0])

    def _from_columns(self) -> DocumentBatch | None:
        columns, options = self.columns(), self.origin.options
        if columns is None or not len(columns.cells[0]):
            return None
        count = len(options.text_field)
        texts: list[pa.Array] = [_as_strings(column, pa.large_string()) for column in columns.cells[:count]]
        values = list(map(_as_values, columns.cells[count:]))
        if any(column is None for column in (*texts, *values)):
            return None
        if np.max(sum(np.diff(to_text(text)[0]) for text in texts)) > self.origin.options.max_document_bytes:
            return None
        ids = columns.ids
        if self.named:
            names = None if ids is None else _as_names(ids)
        else:
            names = pa.nulls(len(texts[0]), pa.string()) if ids is None or ids.null_count == len(ids) else None
        if names is None:
            return None
        documents = record_documents(names, self.origin.file)
        return DocumentBatch(documents, texts, field_values=values, findings=Findings(set(options.fields)))

    def _from_records(self) -> DocumentBatch:
        options, findings = self.origin.options, Findings()
        count = len(options.text_field)
        names: list[str] = []
        rows: list[list[bytes | list[str]]] = []
        repairs: list[Problem] = []
        values: dict[str, list[list[bytes]]] = {wanted: [] for wanted in options.fields}
        for at, given, cells in self.records():
            check_interrupts()
            name = self._name(at, given)
            row = [self._text(at, name, cell, repairs) for cell in cells[:count]]
            size = sum(len(text) if isinstance(text, bytes) else sum(map(len, text)) for text in row)
            if size > options.max_document_bytes:
                raise self.origin.too_large(at)
            for wanted, cell in zip_longest(values, cells[count:], fillvalue=None) if values else ():
                if len(cells) <= count:
                    cell = Absent(f"no field {wanted!r} (`fields`); only a dict has fields")
                if not isinstance(cell, Absent):
                    findings.found.add(wanted)
                elif wanted not in findings.missed:
                    findings.missed[wanted] = f"{self.origin.place(at)}: {cell.complaint}"
                values[wanted].append(self._values(at, name, cell, repairs))
            names.append(name)
            rows.append(row)
        # A lone text among records of several fields leaves the others empty.
        texts: Sequence[TextColumn] = list(zip_longest(*rows, fillvalue=b"")) or [()]
        documents = record_documents(
            to_arrow(names) if self.named else pa.nulls(len(names), pa.string()), self.origin.file
        )
        return DocumentBatch(documents, texts, repairs, 0, list(map(field_values.from_rows, values.values())), findings)

    def _values(self, at: int, name: str, cell: object, repairs: list[Problem]) -> list[bytes]:
        values = []
        for value in cell if isinstance(cell, (list, tuple, np.ndarray)) else (cell,):
            if isinstance(value, Absent) or _is_blank(value):
                continue
            if isinstance(value, (bool, np.bool_)):
                value = "true" if value else "false"
            elif isinstance(value, TypedNumber):
                value = value.removesuffix(".0")
            elif not (isinstance(value, (str, bytes)) or _has_one_spelling(value)):
                raise self.origin.error(
                    at, f"a field holds texts, numbers or dates, or a list of them, not {cell!r:.60}"
                )
            values.append(cast(bytes, self._text(at, name, value, repairs)))
        return values

    def _name(self, at: int, given: object) -> str:
        if _is_blank(given):
            if self.named:
                raise self.origin.error(at, "the id is missing or empty; every record needs one")
            return ""
        if not self.named:
            raise self.origin.error(
                at, f"this record has an id, {given!r:.60}, but the first has none, or an empty one"
            )
        if isinstance(given, str):
            return given
        if isinstance(given, bytes | os.PathLike):
            return os.fsdecode(given)
        if _has_one_spelling(given) and not isinstance(given, bool):
            return _spelt(given)
        raise self.origin.error(at, f"an id must be a string or a number, not {given!r:.60}")

    def _text(self, at: int, name: str, value: object, repairs: list[Problem]) -> bytes | list[str]:
        if isinstance(value, str):
            try:
                return value.encode()
            except UnicodeEncodeError:
                repairs.append(Problem(self._owner(at, name), "repaired", "lone surrogate", self.origin.place(at)))
                return value.encode(errors="replace")
        if isinstance(value, bytes):
            if self.origin.options.encoding is None and 0 not in value and is_utf8(value):
                return bytes(value)
            decoder = TextDecoder(self._owner(at, name), value, self.origin.options.encoding)
            text = decoder.decode(value)
            repairs += decoder.problems
            return text
        if isinstance(value, list) and all(isinstance(token, str) for token in value):
            return list(map(str, value))  # not a subclass, such as numpy's
        if _is_blank(value):
            return b""
        if _has_one_spelling(value):
            return _spelt(value).encode()
        raise self.origin.error(at, f"a text must be a string or a list of tokens, not {value!r:.60}")

    def _owner(self, at: int, name: str) -> str:
        """The name for a problem row."""
        return self.origin.file.name if self.origin.file else name or str(at)


def _has_one_spelling(value: object) -> bool:
    if isinstance(value, (numbers.Number, datetime.date, uuid.UUID)):
        return True
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].Period)


def _spelt(value: object) -> str:
    """pandas turns a column of integers into floats as soon as one is missing."""
    return str(int(value) if isinstance(value, _FLOATS) and value.is_integer() and abs(value) < 2**53 else value)


def _is_blank(value: object) -> bool:
    if isinstance(value, (str, bytes)):
        return not value
    if isinstance(value, _FLOATS):
        return math.isnan(value)  # one of pandas's three ways to say null
    pandas = sys.modules.get("pandas")
    return value is None or (pandas is not None and (value is pandas.NA or value is pandas.NaT))


def _as_strings(column: pa.Array, wanted: pa.DataType) -> pa.Array | None:
    """Cast a column whose text Arrow writes as Python would."""
    kind = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
    if kind not in STRING_TYPES and not pa.types.is_integer(kind):
        return None
    try:
        strings = column if column.type == wanted else column.cast(wanted)
        strings.validate(full=True)  # neither the JSON nor the Parquet reader promises valid UTF-8
    except pa.ArrowException:
        return None
    return None if _nulls_hold_bytes(strings) else strings


def _as_values(column: pa.Array) -> pa.LargeListArray | None:
    starts = None
    if pa.types.is_list(column.type) or pa.types.is_large_list(column.type):
        starts = to_numpy(column.offsets).astype(np.int64)
        starts, column = starts - starts[0], column.flatten()
        if starts[-1] != len(column):  # a null has kept the list that it replaced
            return None
    if pa.types.is_floating(column.type):
        try:
            column = column.cast(pa.int64())
        except pa.ArrowException:  # not all are whole
            return None
    elif column.type in (pa.bool_(), pa.date32(), pa.null()):
        column = column.cast(pa.large_string())
    strings = _as_strings(column, pa.large_string())
    return None if strings is None else field_values.without_blanks(strings, starts)


def _nulls_hold_bytes(strings: pa.Array) -> bool:
    """Arrow lets a null keep the text that it replaced."""
    if not strings.null_count:
        return False
    valid = np.unpackbits(np.frombuffer(strings.buffers()[0], np.uint8), bitorder="little")[strings.offset :]
    return bool(np.diff(to_text(strings)[0])[valid[: len(strings)] == 0].any())


def _as_names(ids: pa.Array) -> pa.Array | None:
    names = _as_strings(ids, pa.string())
    if names is None or names.null_count:
        return None
    offsets, _ = to_text(names)
    if not np.diff(offsets).all():
        return None
    may_need_escape = "\ufffd".encode() in names.buffers()[2][offsets[0] : offsets[-1]].to_pybytes()
    return None if may_need_escape else names
