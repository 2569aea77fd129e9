"""Getting a table's wanted columns as its author saw them, which is not always as Arrow stores them.

pandas keeps a range index only in the schema's metadata, and an extension type may store codes in place of values.
"""

import json
from collections.abc import Collection, Mapping, Sequence
from importlib import import_module
from importlib.util import find_spec

import numpy as np
import pyarrow as pa

from gapindex.corpus.problem import Problem
from gapindex.corpus.read_options import ReadOptions
from gapindex.corpus.records.field_choice import (
    ChosenFields,
    FieldError,
    FieldPath,
    choose_fields,
    dig,
    no_field,
    wanted_cells,
    with_stand_in,
)
from gapindex.corpus.records.nested_columns import dotted_names, through_structs, type_at
from gapindex.corpus.records.origin import NoRecordsError, Origin
from gapindex.corpus.records.record_columns import python_values
from gapindex.corpus.records.values import STRING_TYPES, is_named
from gapindex.support.arrays import from_numpy

_PERIOD = "pandas.period"
_COLLECTIONS = (tuple, set, np.ndarray)  # Arrow reads each of these as a list.


def choose_columns(present: Collection[object], options: ReadOptions, label: str) -> ChosenFields:
    try:
        return choose_fields(present, with_stand_in(present, options))
    except FieldError as error:
        raise NoRecordsError(f"{label}: {error}") from None


class TableColumns:
    def __init__(
        self,
        schema: pa.Schema,
        rows: int | None,
        origin: Origin,
        label: str,
        present: Collection[object] = (),
        objects: Mapping[str, Sequence[object]] | None = None,
    ) -> None:
        """`rows` is the table's length, if that is known.

        For a table that was made from a frame, `present` names all of the frame's columns, and `objects` has the
        originals of those that held Python objects.
        """
        self._objects = objects or {}
        options = origin.options
        ranges = _range_indexes(schema)
        # Metadata outlives a filter or a concatenation. pandas too trusts a range only if it has the table's length.
        self._ranges = {name: index for name, index in ranges.items() if len(index) == rows}
        self.chosen = choose_columns([*schema.names, *self._ranges], options, label)
        self.origin = origin.with_fields(present or [*schema.names, *self._ranges])
        self._check_paths(schema, label)
        self.stored = [name for name in self.chosen.keys if name not in self._ranges]
        self._lost_id = None if self.chosen.id else choose_columns([*schema.names, *ranges], options, label).id
        self._periods: dict[str, str] = {}  # This has the frequency of each column of periods.
        for name in self.stored:
            extension, parameters = _coded_extension(schema.field(name))
            if extension == _PERIOD and find_spec("pandas"):
                self._periods[name] = json.loads(parameters)["freq"]
            elif extension:
                remedy = "install pandas" if extension == _PERIOD else "convert it to strings"
                raise NoRecordsError(
                    f"{label}: the column {name!r} is of type {extension}, which has no text: {remedy}"
                )

    def _check_paths(self, schema: pa.Schema, label: str) -> None:
        wanted = [(str(self.origin.options.id_field), "id_field"), *wanted_cells(self.origin.options)]
        for path, (name, option) in zip((self.chosen.id, *self.chosen.cells), wanted, strict=True):
            if path is None or not path.below:
                continue
            try:
                if path.key in self._ranges or type_at(schema.field(path.key).type, path.below) is None:
                    names = [name for column in schema for name in dotted_names(column.name, column.type)]
                    raise FieldError(no_field(name, option, names))
            except FieldError as error:
                raise NoRecordsError(f"{label}: {error}") from None

    def problems(self, name: str) -> list[Problem]:
        if self._lost_id is None:
            return []
        return [
            Problem(name, "skipped", "pandas index", f"the range {self._lost_id.key!r} may not be that of these rows")
        ]

    def column(self, path: FieldPath, batch: pa.RecordBatch, first_row: int) -> pa.Array | list[object]:
        """Return one of the chosen fields, for a batch of stored columns that starts at the table's `first_row`."""
        if path.key in self._objects and not _keeps_objects(type_at(batch[path.key].type, path.below)):
            cells = self._objects[path.key][first_row : first_row + len(batch)]
            column, below = [list(cell) if isinstance(cell, _COLLECTIONS) else cell for cell in cells], path.below
        else:
            column, below = through_structs(self._whole_column(path.key, batch, first_row), path.below)
        return [dig(cell, below) for cell in python_values(column)] if below else column

    def is_named(self, first: pa.RecordBatch) -> bool:
        """Say whether the rows have ids, from the table's first batch."""
        ids = [None] if self.chosen.id is None else self.column(self.chosen.id, first[:1], 0)
        return is_named(python_values(ids)[0], self.origin.options)

    def _whole_column(self, name: str, batch: pa.RecordBatch, first_row: int) -> pa.Array:
        if name in self._ranges:
            ids = self._ranges[name][first_row : first_row + len(batch)]
            return from_numpy(ids.start + ids.step * np.arange(len(ids), dtype=np.int64))
        return _period_texts(batch[name], self._periods[name]) if name in self._periods else batch[name]


def _keeps_objects(kind: pa.DataType) -> bool:
    """Say whether Python objects reach this type unchanged. Arrow would make True a float beside 2.5, for example."""
    return kind in (*STRING_TYPES, pa.int64(), pa.bool_(), pa.null())


def _range_indexes(schema: pa.Schema) -> dict[str, range]:
    """Return the range indexes of pandas that have a name which no column has."""
    try:
        return {
            index["name"]: range(index["start"], index["stop"], index["step"])
            for index in (schema.pandas_metadata or {}).get("index_columns", ())
            if isinstance(index, dict) and isinstance(index["name"], str) and index["name"] not in schema.names
        }
    except (ValueError, LookupError, TypeError, AttributeError):  # pandas did not write this metadata.
        return {}


def _coded_extension(field: pa.Field) -> tuple[str | None, bytes]:
    """If the values of an extension type would reach Python as mere codes, return its name and parameters."""
    kind = field.type.value_type if pa.types.is_dictionary(field.type) else field.type
    metadata = field.metadata or {}  # Arrow describes a type here if no imported library has registered it.
    name = metadata.get(b"ARROW:extension:name", b"").decode(errors="replace")
    parameters = metadata.get(b"ARROW:extension:metadata", b"")
    if isinstance(kind, pa.BaseExtensionType):
        if kind.__arrow_ext_scalar_class__() not in (pa.ExtensionScalar, pa.OpaqueScalar):
            return None, b""  # The type converts its own values, as a UUID does.
        parameters = kind.__arrow_ext_serialize__() if isinstance(kind, pa.ExtensionType) else b""
        name, kind = kind.extension_name, kind.storage_type
    is_text = getattr(kind, "value_type", kind) in STRING_TYPES
    return None if is_text else name or None, parameters


def _period_texts(periods: pa.Array, frequency: str) -> pa.Array:
    pandas = import_module("pandas")  # pandas is optional, and slow to import.
    texts = [None if at is None else str(pandas.Period(ordinal=at, freq=frequency)) for at in periods.to_pylist()]
    return pa.array(texts, pa.string())
