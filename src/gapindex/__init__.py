"""A small, fast inverted index on Golomb-coded gaps.

`build` makes an index and `open` opens one. Both give an `Index` to search. `PostingList` compresses a single list of
ids, and `gapindex.codes` has the textbook integer codes. Only the names in `__all__`, here and in `gapindex.codes`, are
public.
"""

from typing import TYPE_CHECKING

from gapindex import late_imports, moved_modules
from gapindex.errors import (
    ClosedIndexError,
    CorpusError,
    CorruptIndexError,
    GapindexError,
    GapindexWarning,
    IndexExistsError,
    IndexLockedError,
    IndexNotFoundError,
    QueryError,
)

if TYPE_CHECKING:
    from gapindex import codes
    from gapindex.exchange.exporting import export_index
    from gapindex.exchange.importing import import_index
    from gapindex.index import Index, open
    from gapindex.indexing.change_counts import Changes
    from gapindex.plotting import plot
    from gapindex.query.objects import Field, Phrase, Prefix, Query, Term
    from gapindex.query.operators.fuzzy import Fuzzy
    from gapindex.query.operators.near import Near
    from gapindex.query.operators.regex import Regex
    from gapindex.query.operators.value_range import Range
    from gapindex.query.operators.wildcard import Wildcard
    from gapindex.report.id_lists import compare
    from gapindex.sets.posting_list import PostingList
    from gapindex.writing import add, build, compact, delete, update

__version__ = "0.3.0"

__all__ = [
    "Changes",
    "ClosedIndexError",
    "CorpusError",
    "CorruptIndexError",
    "Field",
    "Fuzzy",
    "GapindexError",
    "GapindexWarning",
    "Index",
    "IndexExistsError",
    "IndexLockedError",
    "IndexNotFoundError",
    "Near",
    "Phrase",
    "PostingList",
    "Prefix",
    "Query",
    "QueryError",
    "Range",
    "Regex",
    "Term",
    "Wildcard",
    "add",
    "build",
    "codes",
    "compact",
    "compare",
    "delete",
    "export_index",
    "import_index",
    "open",
    "plot",
    "update",
]

# Each of these modules is imported when one of its names is first used.
_HOMES = {
    "exchange.exporting": ("export_index",),
    "exchange.importing": ("import_index",),
    "index": ("Index", "open"),
    "indexing.change_counts": ("Changes",),
    "plotting": ("plot",),
    "query.objects": ("Field", "Phrase", "Prefix", "Query", "Term"),
    "query.operators.fuzzy": ("Fuzzy",),
    "query.operators.near": ("Near",),
    "query.operators.regex": ("Regex",),
    "query.operators.value_range": ("Range",),
    "query.operators.wildcard": ("Wildcard",),
    "report.id_lists": ("compare",),
    "sets.posting_list": ("PostingList",),
    "writing": ("add", "build", "compact", "delete", "update"),
}


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


if not TYPE_CHECKING:  # A type checker that saw `__getattr__` would accept any name as one of ours.

    def __getattr__(name: str) -> object:
        if name == "codes":
            return late_imports.import_whole("gapindex.codes")
        for module, names in _HOMES.items():
            if name in names:
                return globals().setdefault(name, getattr(late_imports.import_whole(f"gapindex.{module}"), name))
        raise AttributeError(f"module 'gapindex' has no attribute {name!r}")


moved_modules.register()
