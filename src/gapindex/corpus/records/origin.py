"""Where records come from, and how the wanted fields are taken out of a record that is a mapping."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from operator import itemgetter
from typing import Any

from gapindex.corpus.findings import Findings
from gapindex.corpus.read_options import ReadOptions
from gapindex.corpus.records.field_choice import (
    ABSENT,
    FieldError,
    advice_on,
    choose_fields,
    dig,
    has_text,
    no_field,
    paths_in,
    wanted_cells,
    with_stand_in,
)
from gapindex.corpus.sources import File
from gapindex.errors import CorpusError

# A record is its line or row number, and a row of values: its id, and then ReadOptions.cells.
Record = tuple[int, Sequence[object]]
RowGetter = Callable[[Mapping[str, object]], Sequence[object]]


class NoRecordsError(CorpusError):
    """The very start of a file shows that it does not hold the records that were asked for."""


@dataclass(frozen=True)
class Origin:
    """What the chunks of one file, table or iterable have in common."""

    options: ReadOptions
    place: Callable[[int], str]  # This turns a line or row into, say, "a.csv, line 7". It may be slow.
    file: File | None = None
    notes: Findings = field(default_factory=Findings)  # These come from the first record, and go into every batch.

    @property
    def owner(self) -> str:
        """The name under which a problem of many records is listed."""
        return self.file.name if self.file else "the records"

    def error(self, at: int, message: str) -> CorpusError:
        return CorpusError(f"{self.place(at)}: {message}")

    def too_large(self, at: int) -> CorpusError:
        return self.error(at, f"the record is over {self.options.max_document_bytes:,} bytes (`max_document_bytes`)")

    def with_fields(self, present: Collection[Any]) -> "Origin":
        """Adapt the options to the fields that a header or the first record has, and note any advice."""
        notes = Findings(has_ids=self.options.id_field is not False)
        if advice := advice_on(present, self.options):
            notes.advice["fields"] = f"{self.file.name}: {advice}" if self.file else advice
        options = with_stand_in(present, self.options)
        notes.found.update(set(self.options.text_field) - set(options.text_field))
        return replace(self, options=options, notes=notes)

    def starting_with(self, records: Iterable[tuple[int, Mapping[Any, object]]]) -> "Origin":
        """Do as `with_fields` for the first of these records that has a text. It is an error if none has."""
        origin = first = None
        for at, record in records:
            first = first or (at, record)
            if has_text(record, self.options):
                origin = self.with_fields(record)
                break
        if first is None:
            return self
        at, record = first
        complaints = {
            wanted: f"{self.place(at)}: {no_field(wanted, option, list(paths_in(record)))}"
            for wanted, option in wanted_cells((origin or self).options)
        }
        if origin is None:
            raise NoRecordsError(complaints[self.options.text_field[0]])
        origin.notes.missed = complaints  # Each is raised at the end, and only if no record has had its field.
        return origin


class FieldPicker:
    """Takes the row of a record out of a mapping."""

    def __init__(self, origin: Origin) -> None:
        self._origin = origin
        self._getter_for = lru_cache(256)(partial(_getter, origin.options))

    def flat_getter(self, keys: tuple[str, ...]) -> RowGetter | None:
        """Give the function that takes the row out of a record with these keys, or None if that could fail."""
        try:
            getter, is_flat = self._getter_for(keys)
        except FieldError:
            return None
        return getter if is_flat else None

    def row(self, at: int, record: Mapping[str, object]) -> Sequence[object]:
        try:
            return self._getter_for(tuple(record))[0](record)
        except FieldError as error:
            raise self._origin.error(at, str(error)) from None
        except RecursionError:
            raise self._origin.error(at, "the record is nested too deeply") from None


def _getter(options: ReadOptions, present: tuple[str, ...]) -> tuple[RowGetter, bool]:
    """Make the function that takes the row out of a record with these keys, and say whether no field is nested."""
    chosen = choose_fields(present, options, sparse=True)
    paths = (chosen.id, *chosen.cells)
    if not chosen.is_nested:
        keys = [path.key if path else None for path in paths]
        if all(paths):
            return itemgetter(*keys), True
        return lambda record: [ABSENT if key is None else record[key] for key in keys], True

    def get(record: Mapping[str, object]) -> Sequence[object]:
        row = [ABSENT if path is None else dig(record[path.key], path.below) for path in paths]
        if chosen.id and row[0] is ABSENT:
            raise FieldError(no_field(str(options.id_field), "id_field", list(paths_in(record))))
        return row

    return get, False
