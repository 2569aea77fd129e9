"""A table's id and text columns as its author saw them, which is not always as Arrow stores them.

pandas keeps a consecutive index in the schema's metadata alone, and an extension type may store mere codes.
"""

import json
from collections.abc import Collection
from importlib import import_module
from importlib.util import find_spec

import numpy as np
import pyarrow as pa

from gapindex.corpus.read_options import ReadOptions
from gapindex.corpus.records.arrow_cells import STRING_TYPES
from gapindex.corpus.records.field_choice import (
    ChosenFields,
    FieldError,
    FieldPath,
    choose_fields,
    no_field,
    wanted_cells,
    with_stand_in,
)
from gapindex.corpus.records.nested_columns import dotted_names, leads_somewhere, through_structs
from gapindex.corpus.records.origin import NoRecordsError, Origin
from gapindex.corpus.sources import Problem
from gapindex.support.arrays import from_numpy

_PERIOD = "pandas.period"


def choose_columns(present: Collection[object], options: ReadOptions, label: str) -> ChosenFields:
    try:
        return choose_fields(present, with_stand_in(present, options))
    except FieldError as error:
        raise NoRecordsError(f"{label}: {error}") from None


class TableColumns:
    def __init__(
        self, schema: pa.Schema, rows: int | None, origin: Origin, label: str, present: Collection[object] = ()
    ) -> None:
        """`rows` is the table's length, where that is known. `present` is all the columns of a frame."""
        options = origin.options
        ranges = _range_indexes(schema)
        # Metadata outlives a filter or a concatenation. pandas too trusts a range only if it has the table's length.
        self._ranges = {name: index for name, index in ranges.items() if len(index) == rows}
        self.chosen = choose_columns([*schema.names, *self._ranges], options, label)
        self.origin = origin.with_fields(present or [*schema.names, *self._ranges])
        self._check_paths(schema, label)
        self.stored = [name for name in self.chosen.keys if name not in self._ranges]
        self._lost_id = None if self.chosen.id else choose_columns([*schema.names, *ranges], options, label).id
        self._periods: dict[str, str] = {}  # each column's frequency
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
                if path.key in self._ranges or not leads_somewhere(schema.field(path.key).type, path.below):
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

    def column(self, path: FieldPath, batch: pa.RecordBatch, first_row: int) -> tuple[pa.Array, str]:
        """One of the chosen fields, for a batch of stored columns that starts at the table's `first_row`.

        Also returns the part of the path that leads through lists, and so is left to follow a row at a time.
        """
        return through_structs(self._whole_column(path.key, batch, first_row), path.below)

    def _whole_column(self, name: str, batch: pa.RecordBatch, first_row: int) -> pa.Array:
        if name in self._ranges:
            ids = self._ranges[name][first_row : first_row + len(batch)]
            return from_numpy(ids.start + ids.step * np.arange(len(ids), dtype=np.int64))
        return _period_texts(batch[name], self._periods[name]) if name in self._periods else batch[name]


def _range_indexes(schema: pa.Schema) -> dict[str, range]:
    """The named ones that no column hides."""
    try:
        return {
            index["name"]: range(index["start"], index["stop"], index["step"])
            for index in (schema.pandas_metadata or {}).get("index_columns", ())
            if isinstance(index, dict) and isinstance(index["name"], str) and index["name"] not in schema.names
        }
    except (ValueError, LookupError, TypeError, AttributeError):  # the metadata is not pandas's after all
        return {}


def _coded_extension(field: pa.Field) -> tuple[str | None, bytes]:
    """The name and parameters of an extension type whose values would reach Python as mere codes."""
    kind = field.type.value_type if pa.types.is_dictionary(field.type) else field.type
    metadata = field.metadata or {}  # where Arrow leaves a type that no imported library has registered
    name = metadata.get(b"ARROW:extension:name", b"").decode(errors="replace")
    parameters = metadata.get(b"ARROW:extension:metadata", b"")
    if isinstance(kind, pa.BaseExtensionType):
        if kind.__arrow_ext_scalar_class__() not in (pa.ExtensionScalar, pa.OpaqueScalar):
            return None, b""  # it converts its own values, as a UUID does
        parameters = kind.__arrow_ext_serialize__() if isinstance(kind, pa.ExtensionType) else b""
        name, kind = kind.extension_name, kind.storage_type
    is_text = getattr(kind, "value_type", kind) in STRING_TYPES
    return None if is_text else name or None, parameters


def _period_texts(periods: pa.Array, frequency: str) -> pa.Array:
    pandas = import_module("pandas")  # no dependency of ours, and slow to import
    texts = [None if at is None else str(pandas.Period(ordinal=at, freq=frequency)) for at in periods.to_pylist()]
    return pa.array(texts, pa.string())
