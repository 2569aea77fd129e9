"""Keeps old pickles loading. They name a class by its module, and these modules have moved since a release."""

import sys
from types import ModuleType

from gapindex.late_imports import import_whole

_QUERY_OBJECTS = ("Query", "Term", "Prefix", "Phrase", "Not", "And", "Or", "Field", "_from_steps")
# For each old module, this says where each of its names is now.
_MOVES = {
    "codes.adaptive": {name: f"codes.adaptive_rice.{name}" for name in ("AdaptiveRice", "PartitionedRice")},
    "indexing.plan": {"Changes": "indexing.change_counts.Changes"},
    "postings.posting_list": {"PostingList": "sets.posting_list.PostingList"},
    "query.tree": {name: f"query.objects.{name}" for name in _QUERY_OBJECTS}
    | {name: f"query.operators.{name.lower()}.{name}" for name in ("Near", "Regex", "Wildcard")},
    "codes.geometric": {
        name: f"codes.{name}" for name in ("expected_bits", "geometric_entropy", "optimal_k", "optimal_m")
    },
    "report.plain": {"compare": "report.id_lists.compare"},
    "store.disk": {"Seal": "store.checksums.FileChecksums"},
}


class _MovedModule(ModuleType):
    def __init__(self, old: str) -> None:
        super().__init__(f"gapindex.{old}")
        self._homes = _MOVES[old]

    def __getattr__(self, name: str) -> object:
        if name not in self._homes:
            raise AttributeError(name)
        module, _, name = self._homes[name].rpartition(".")
        return getattr(import_whole(f"gapindex.{module}"), name)


def register() -> None:
    for old in _MOVES:
        sys.modules[f"gapindex.{old}"] = _MovedModule(old)
