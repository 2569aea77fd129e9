"""Pickles name a class by its module. These are the modules that a release's pickles name, and that have moved."""

import sys
from importlib import import_module
from types import ModuleType

# The old module, the new one, and the names that went there.
_MOVES = (
    ("codes.adaptive", "codes.adaptive_rice", ("AdaptiveRice", "PartitionedRice")),
    ("indexing.plan", "indexing.change_counts", ("Changes",)),
    ("postings.posting_list", "sets.posting_list", ("PostingList",)),
    ("report.plain", "report.id_lists", ("compare",)),
    ("store.disk", "store.durable", ("Seal",)),
)


class _MovedModule(ModuleType):
    def __init__(self, old: str, new: str, names: tuple[str, ...]) -> None:
        super().__init__(f"gapindex.{old}")
        self._home, self._names = f"gapindex.{new}", names

    def __getattr__(self, name: str) -> object:
        if name not in self._names:
            raise AttributeError(name)
        return getattr(import_module(self._home), name)


def register() -> None:
    for move in _MOVES:
        module = _MovedModule(*move)
        sys.modules[module.__name__] = module
