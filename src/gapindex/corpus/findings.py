"""What only a whole corpus can show. Each batch brings its part, and the parts are added up."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from gapindex.errors import CorpusError


@dataclass
class Findings:
    found: set[str] = field(default_factory=set)  # the wanted fields that some record has
    missed: dict[str, str] = field(default_factory=dict)  # those that some record lacks, each with its error

    def extend(self, later: "Findings") -> None:
        self.found |= later.found
        self.missed = later.missed | self.missed

    def refuse_unknown_fields(self, wanted: Iterable[str]) -> None:
        for name in wanted if self.found or self.missed else ():
            if name not in self.found:
                raise CorpusError(self.missed.get(name, f"no field {name!r} (`fields`): the corpus has no records"))
