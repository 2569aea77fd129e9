"""The ordinary way through records: spelling their ids, texts and fields, a Python value at a time."""

import datetime
import math
import numbers
import os
import sys
import uuid

import numpy as np

from gapindex.corpus.decoding.text_decoder import TextDecoder
from gapindex.corpus.decoding.utf8 import is_utf8
from gapindex.corpus.read_options import ReadOptions
from gapindex.corpus.records.field_choice import ABSENT, Gathered
from gapindex.corpus.records.origin import Origin
from gapindex.corpus.sources import Problem

_FLOATS = (float, np.floating)
_SEQUENCES = (list, tuple, np.ndarray)
_NO_ID = "`id_field=False` names them by their rows"


class TypedNumber(str):
    """A number with a fraction, as a text file spells it."""


def is_named(first_id: object, options: ReadOptions) -> bool:
    """The first record decides whether all have ids or none has."""
    return isinstance(options.id_field, str) or not _is_blank(first_id)


class CellSpeller:
    def __init__(self, origin: Origin, named: bool) -> None:
        self.repairs: list[Problem] = []
        self._origin = origin
        self._named = named
        self._at, self._name = 0, ""

    def start(self, at: int, given_id: object) -> str:
        """Move to a record, and return its name; empty if the records have none."""
        self._at = at
        self._name = self._spelt_id(given_id)
        return self._name

    def text(self, cell: object) -> bytes | list[str]:
        if isinstance(cell, str) or not isinstance(cell, _SEQUENCES):
            text = self._utf8(cell)
        elif self._origin.options.lists == "text" or isinstance(cell, Gathered):
            text = b"\n".join(self.values(cell))
        elif isinstance(cell, list) and all(isinstance(token, str) for token in cell):
            return list(map(str, cell))  # not a subclass, such as numpy's
        else:
            text = None
        if text is None:
            raise self._origin.error(self._at, f"a text must be a string or a list of tokens, not {cell!r:.60}")
        return text

    def values(self, cell: object) -> list[bytes]:
        values = []
        for value in cell if isinstance(cell, _SEQUENCES) else (cell,):
            if isinstance(value, (bool, np.bool_)):
                value = "true" if value else "false"
            text = self._utf8(value.removesuffix(".0") if isinstance(value, TypedNumber) else value)
            if text is None:
                raise self._origin.error(self._at, f"a value must be a string, a number or a date, not {value!r:.60}")
            if text:
                values.append(text)
        return values

    def _spelt_id(self, given: object) -> str:
        if _is_blank(given):
            if self._named:
                raise self._origin.error(self._at, f"the id is missing or empty; every record needs one, or {_NO_ID}")
            return ""
        if not self._named:
            complaint = f"this record has an id, {given!r:.60}, but the first has none, or an empty one; {_NO_ID}"
            raise self._origin.error(self._at, complaint)
        if isinstance(given, str):
            return given
        if isinstance(given, bytes | os.PathLike):
            return os.fsdecode(given)
        if _has_one_spelling(given) and not isinstance(given, bool):
            return _spelt(given)
        raise self._origin.error(self._at, f"an id must be a string or a number, not {given!r:.60}")

    def _utf8(self, value: object) -> bytes | None:
        """None for what has no spelling."""
        if isinstance(value, str):
            try:
                return value.encode()
            except UnicodeEncodeError:
                self.repairs.append(Problem(self._owner(), "repaired", "lone surrogate", self._origin.place(self._at)))
                return value.encode(errors="replace")
        if isinstance(value, bytes):
            if self._origin.options.encoding is None and 0 not in value and is_utf8(value):
                return bytes(value)
            decoder = TextDecoder(self._owner(), value, self._origin.options.encoding)
            text = decoder.decode(value)
            self.repairs += decoder.problems
            return text
        if _is_blank(value):
            return b""
        return _spelt(value).encode() if _has_one_spelling(value) else None

    def _owner(self) -> str:
        """The name for a problem row."""
        return self._origin.file.name if self._origin.file else self._name or str(self._at)


def _has_one_spelling(value: object) -> bool:
    if isinstance(value, (numbers.Number, datetime.date, datetime.time, uuid.UUID, np.datetime64)):
        return True
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].Period)


def _spelt(value: object) -> str:
    """pandas turns a column of integers into floats as soon as one is missing."""
    return str(int(value) if isinstance(value, _FLOATS) and value.is_integer() and abs(float(value)) < 2**53 else value)


def _is_blank(value: object) -> bool:
    if isinstance(value, (str, bytes)):
        return not value
    if value is None or value is ABSENT:
        return True
    if isinstance(value, _FLOATS):
        return math.isnan(value)  # one of pandas's three ways to say null
    pandas = sys.modules.get("pandas")
    return pandas is not None and (value is pandas.NA or value is pandas.NaT)
