"""Facts that only the whole corpus can settle. Each batch reports its part, and the parts are added up."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from gapindex.errors import CorpusError


@dataclass
class Findings:
    found: set[str] = field(default_factory=set)  # Some record has each of these wanted fields.
    missed: dict[str, str] = field(default_factory=dict)  # These are the errors for fields that are never found.
    lacking: Counter[tuple[str, str]] = field(default_factory=Counter)  # This counts missing texts by file and field.
    advice: dict[str, str] = field(default_factory=dict)  # This keeps the first warning on each subject.
    has_ids: bool = False  # Some names came from an id field.

    def extend(self, later: "Findings") -> None:
        self.has_ids |= later.has_ids
        self.found |= later.found
        self.missed = later.missed | self.missed
        self.lacking.update(later.lacking)
        self.advice = later.advice | self.advice

    def refuse_unknown_fields(self, fields: Iterable[str]) -> None:
        for name in [*self.missed, *fields] if self.found or self.missed else ():
            if name not in self.found:
                raise CorpusError(self.missed.get(name, f"no field {name!r} (`fields`): the corpus has no records"))
