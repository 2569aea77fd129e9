"""Finding the id and text fields among those that a source has."""

import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

from gapindex.corpus.read_options import ReadOptions

DEFAULT_ID = "id"


@dataclass(frozen=True)
class Absent:
    """Stands for a field that a record lacks."""

    complaint: str  # for when all records do


class ChosenFields(NamedTuple):
    """The fields to read, as the source spells them."""

    id: str | None
    cells: tuple[str | Absent, ...]  # those of `text_field`, then those of `fields`

    @property
    def present(self) -> list[str]:
        return [name for name in dict.fromkeys((self.id, *self.cells)) if isinstance(name, str)]


class FieldError(Exception):
    """A field that is missing or ambiguous. Whoever knows the place turns this into a CorpusError."""


def choose_fields(present: Collection[Any], options: ReadOptions, *, sparse: bool = False) -> ChosenFields:
    """`sparse` says that other records may have other fields."""
    cells: list[str | Absent] = [_require(wanted, present, "text_field") for wanted in options.text_field]
    for wanted in options.fields:
        try:
            cells.append(_require(wanted, present, "fields"))
        except FieldError as error:
            if not sparse or _find(wanted, present):
                raise
            cells.append(Absent(str(error)))
    if options.id_field is None:
        return ChosenFields(_find(DEFAULT_ID, present), tuple(cells))
    return ChosenFields(_require(options.id_field, present, "id_field"), tuple(cells))


def _find(wanted: str, present: Collection[Any]) -> str | None:
    """An exact match, or else one that differs in case or in the spaces around it."""
    names = [name for name in present if isinstance(name, str)]
    matches = [name for name in names if name == wanted] or [name for name in names if _fold(name) == _fold(wanted)]
    if len(matches) > 1:
        raise FieldError(f"more than one field is called {wanted!r}; the fields are {_listed(present)}")
    return matches[0] if matches else None


def _require(wanted: str, present: Collection[Any], option: str) -> str:
    found = _find(wanted, present)
    if found is None:
        raise FieldError(f"no field {wanted!r} (`{option}`); the fields are {_listed(present)}")
    return found


def _fold(name: str) -> str:
    return unicodedata.normalize("NFC", name.strip().casefold())


def _listed(present: Collection[Any]) -> str:
    shown = ", ".join(
        repr(name[:40]) if isinstance(name, str) else f"{name!r:.40} (not a str)" for name in islice(present, 30)
    )
    return f"{shown}, ..." if len(present) > 30 else shown or "none"
