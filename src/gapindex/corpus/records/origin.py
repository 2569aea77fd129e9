"""Where records come from, and how the wanted fields are taken out of those that are mappings."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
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

# Its line or row, its id (None if it has none), and its cells: the texts, then the fields. All as the source gave them.
Record = tuple[int, object, Sequence[object]]


class NoRecordsError(CorpusError):
    """A file that, from its start, does not hold the records that were asked for."""


@dataclass(frozen=True)
class Origin:
    options: ReadOptions
    place: Callable[[int], str]  # from a line or row to, say, "a.csv, line 7"; may be slow
    file: File | None = None
    notes: Findings = field(default_factory=Findings)  # on the first record; each batch passes them on

    def error(self, at: int, message: str) -> CorpusError:
        return CorpusError(f"{self.place(at)}: {message}")

    def too_large(self, at: int) -> CorpusError:
        return self.error(at, f"the record is over {self.options.max_document_bytes:,} bytes (`max_document_bytes`)")

    def with_fields(self, present: Collection[Any]) -> "Origin":
        """The origin of records that have these fields, as a header or the first record says."""
        notes = Findings(has_ids=self.options.id_field is not False)
        if advice := advice_on(present, self.options):
            notes.advice["fields"] = f"{self.file.name}: {advice}" if self.file else advice
        options = with_stand_in(present, self.options)
        notes.found.update(set(self.options.text_field) - set(options.text_field))
        return replace(self, options=options, notes=notes)

    def starting_with(self, records: Iterable[tuple[int, Mapping[Any, object]]]) -> "Origin":
        """The origin of mappings, from the first ones with their places. Some of those must have a text."""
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
        origin.notes.missed = complaints  # they count only if no record has the field, and then the first has not
        return origin


class FieldPicker:
    """Takes the id and the cells out of mappings."""

    def __init__(self, origin: Origin) -> None:
        self._origin = origin
        self.choose = lru_cache(256)(partial(choose_fields, options=origin.options, sparse=True))

    def __call__(self, at: int, record: Mapping[str, object]) -> Record:
        try:
            id_path, paths = self.choose(tuple(record))
            name = id_path and dig(record[id_path.key], id_path.below)
            if name is ABSENT:
                raise FieldError(no_field(str(self._origin.options.id_field), "id_field", list(paths_in(record))))
            return at, name, [ABSENT if path is None else dig(record[path.key], path.below) for path in paths]
        except FieldError as error:
            raise self._origin.error(at, str(error)) from None
        except RecursionError:
            raise self._origin.error(at, "the record is nested too deeply") from None
