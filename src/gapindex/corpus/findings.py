"""Facts that only the whole corpus can settle. Each batch reports its part, and the parts are added up."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from gapindex.corpus.problem import Problem
from gapindex.errors import CorpusError
from gapindex.text.decimal_marks import MarkEvidence


@dataclass
class Findings:
    found: set[str] = field(default_factory=set)  # Some record has each of these wanted fields.
    missed: dict[str, str] = field(default_factory=dict)  # These are the errors for fields that are never found.
    lacking: Counter[tuple[str, str]] = field(default_factory=Counter)  # This counts missing texts by file and field.
    advice: dict[str, str] = field(default_factory=dict)  # This keeps the first warning on each subject.
    has_ids: bool = False  # Some names came from an id field.
    valued: set[str] = field(default_factory=set)  # Each of these number and date fields has a value somewhere.
    # These count the values that could not be read, by file and field, and describe the first of them.
    unreadable: Counter[tuple[str, str]] = field(default_factory=Counter)
    first_unreadable: dict[tuple[str, str], str] = field(default_factory=dict)
    decimal_marks: dict[tuple[str, str], MarkEvidence] = field(default_factory=dict)

    def extend(self, later: "Findings") -> None:
        self.has_ids |= later.has_ids
        self.found |= later.found
        self.missed = later.missed | self.missed
        self.lacking.update(later.lacking)
        self.advice = later.advice | self.advice
        self.valued |= later.valued
        self.unreadable.update(later.unreadable)
        for key, text in later.first_unreadable.items():
            self.first_unreadable.setdefault(key, text)
        for key, marks in later.decimal_marks.items():
            self.decimal_marks[key] = self.decimal_marks.get(key, marks).joined(marks)

    def problems(self) -> list[Problem]:
        found = [
            Problem(file, "repaired", "missing field", f"{count:,} record{'s' * (count > 1)} without {name!r}")
            for (file, name), count in self.lacking.items()
        ]
        for (file, name), count in self.unreadable.items():
            detail = f"{count:,} value{'s' * (count > 1)} of {name!r}: {self.first_unreadable[file, name]}"
            found.append(Problem(file, "skipped", "unreadable value", detail))
        for (file, name), marks in self.decimal_marks.items():
            if surprise := marks.surprise():
                found.append(Problem(file, "guessed", "decimal mark", f"in {name!r}, {surprise}"))
        return found

    def refuse_unreadable_fields(self) -> None:
        for (file, name), first in self.first_unreadable.items():
            if name not in self.valued:
                raise CorpusError(f"{file}: no value of {name!r} (`fields`) can be read: {first}")
        for (file, name), marks in self.decimal_marks.items():
            if contradiction := marks.contradiction():
                raise CorpusError(f"{file}: in {name!r}, {contradiction}; convert the column to numbers")

    def refuse_unknown_fields(self, fields: Iterable[str]) -> None:
        for name in [*self.missed, *fields] if self.found or self.missed else ():
            if name not in self.found:
                raise CorpusError(self.missed.get(name, f"no field {name!r} (`fields`): the corpus has no records"))
