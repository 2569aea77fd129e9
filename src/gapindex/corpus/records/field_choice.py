"""Finding the wanted fields among those that a source has. A dotted name is a path into nested records."""

import unicodedata
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from gapindex.corpus.read_options import ReadOptions


class Absent:
    """The type of ABSENT, which is the cell of a record that lacks the field."""


ABSENT = Absent()
DEFAULT_ID = "id"
SEQUENCES = (list, tuple, np.ndarray)

_LIKELY_IDS = ("_id", "docid", "doc_id", "docno", "pid")
_STAND_INS = ("contents", "content", "body", "passage")
_LISTED = 30  # A message lists at most this many fields.


class FieldPath(NamedTuple):
    key: str  # This is spelt as in the source.
    below: str = ""  # This is the rest of a dotted name.


class ChosenFields(NamedTuple):
    """The paths to the wanted fields. None stands for a field that is not there."""

    id: FieldPath | None
    cells: tuple[FieldPath | None, ...]  # These are in the order of ReadOptions.cells.

    @property
    def keys(self) -> list[str]:
        return list(dict.fromkeys(path.key for path in (self.id, *self.cells) if path))

    @property
    def is_nested(self) -> bool:
        return any(path and path.below for path in (self.id, *self.cells))


class Gathered(list[object]):
    """The values that a path finds in a list of records. They are never ready-made tokens."""


class FieldError(Exception):
    """A field that is missing or ambiguous. Whoever knows the place turns this into a CorpusError."""


def wanted_cells(options: ReadOptions) -> list[tuple[str, str]]:
    """Return the name of each wanted cell, with the option that asks for it."""
    texts, fields = ["text_field"] * len(options.text_field), ["fields"] * len(options.fields)
    stored = ["store"] * (len(options.cells) - len(texts) - len(fields))
    return list(zip(options.cells, texts + stored + fields, strict=True))


def choose_fields(present: Collection[Any], options: ReadOptions, *, sparse: bool = False) -> ChosenFields:
    """With `sparse`, a missing text or field is no error, because other records may have it."""
    cells = tuple(
        locate(wanted, present) if sparse else _require(wanted, present, option)
        for wanted, option in wanted_cells(options)
    )
    if isinstance(options.id_field, str):
        return ChosenFields(_require(options.id_field, present, "id_field"), cells)
    return ChosenFields(locate(DEFAULT_ID, present) if options.id_field is None else None, cells)


def locate(wanted: str, present: Collection[Any]) -> FieldPath | None:
    """Find the longest key that the dotted name starts with, so a key that holds dots wins over a path."""
    head = wanted
    while (key := _find(head, present)) is None:
        if not (head := head.rpartition(".")[0]):
            return None
    return FieldPath(key, wanted[len(head) + 1 :])


def dig(value: object, below: str) -> object:
    """Follow the rest of a path. A null on the way gives null."""
    if not below or value is None:
        return value
    if isinstance(value, Mapping):
        if below in value:
            return value[below]
        path = locate(below, value)
        return ABSENT if path is None else dig(value[path.key], path.below)
    if not isinstance(value, list | tuple):
        return ABSENT
    found = [cell for item in value if (cell := dig(item, below)) is not ABSENT]
    gathered = Gathered(each for cell in found for each in (cell if isinstance(cell, list) else [cell]))
    return gathered if found or not value else ABSENT


def with_stand_in(present: Collection[Any], options: ReadOptions) -> ReadOptions:
    """If the default text field is missing, and there is exactly one such as "body", use that one instead."""
    if options.text_field != ReadOptions.text_field or _matches(options.text_field[0], present):
        return options
    found = [match for name in _STAND_INS for match in _matches(name, present)]
    return replace(options, text_field=tuple(found)) if len(found) == 1 else options


def has_text(present: Collection[Any], options: ReadOptions) -> bool:
    try:
        return any(locate(wanted, present) for wanted in with_stand_in(present, options).text_field)
    except FieldError:  # The record has two fields of that name.
        return True


def advice_on(present: Collection[Any], options: ReadOptions) -> str | None:
    """Return a warning if the default options probably do not read these fields as the user meant."""
    texts, remarks = with_stand_in(present, options).text_field, []
    if texts != options.text_field:
        remarks.append(f"there is no field 'text', so {texts[0]!r} is indexed, as with `text_field={texts[0]!r}`")
    if options.id_field is None and not _matches(DEFAULT_ID, present):
        ids = [match for name in _LIKELY_IDS for match in _matches(name, present)]
        remarks += [f"the records are named by their rows: `id_field={name!r}` uses their ids" for name in ids[:1]]
    used = [name for name in (*options.fields, *options.store, options.id_field) if isinstance(name, str)]
    if options.text_field == ReadOptions.text_field and not _matches("title", used):
        titles = _matches("title", present)[:1]
        remarks += [f"{name!r} is not indexed: `text_field={[name, *texts]!r}` adds it" for name in titles]
    return "; ".join(remarks) or None


def no_field(wanted: str, option: str, present: Collection[Any]) -> str:
    return f"no field {wanted!r} (`{option}`); the fields are {_listed(present)}"


def paths_in(record: object, above: str = "", depth: int = 4) -> Iterator[object]:
    """Yield the dotted names that a record has, for an error message."""
    if isinstance(record, list) and record and isinstance(record[0], Mapping):
        record = record[0]
    if isinstance(record, Mapping) and (record or not above) and depth:
        for key, value in islice(record.items(), _LISTED + 1):
            yield from paths_in(value, f"{above}{key}.", depth - 1) if isinstance(key, str) else [key]
    else:
        yield above[:-1]


def _matches(wanted: str, present: Collection[Any]) -> list[str]:
    """Return the exact matches, or else those that differ in case or in the spaces around them."""
    names, folded = [name for name in present if isinstance(name, str)], _fold(wanted)
    return [name for name in names if name == wanted] or [name for name in names if _fold(name) == folded]


def _find(wanted: str, present: Collection[Any]) -> str | None:
    matches = _matches(wanted, present)
    if len(matches) > 1:
        raise FieldError(f"more than one field is called {wanted!r}; the fields are {_listed(present)}")
    return matches[0] if matches else None


def _require(wanted: str, present: Collection[Any], option: str) -> FieldPath:
    found = locate(wanted, present)
    if found is None:
        raise FieldError(no_field(wanted, option, present))
    return found


def _fold(name: str) -> str:
    return unicodedata.normalize("NFC", name.strip().casefold())


def _listed(present: Collection[Any]) -> str:
    shown = ", ".join(
        repr(name[:40]) if isinstance(name, str) else f"{name!r:.40} (not a str)" for name in islice(present, _LISTED)
    )
    return f"{shown}, ..." if len(present) > _LISTED else shown or "none"
