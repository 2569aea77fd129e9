"""A small, fast inverted index on Golomb-coded gaps.

The names in `__all__`, here and in `gapindex.codes`, are the public ones. Every other module is private.
"""

from gapindex import codes
from gapindex.errors import CorpusError, CorruptIndexError, GapindexError, GapindexWarning, IndexLockedError, QueryError
from gapindex.exchange.exporting import export_index
from gapindex.exchange.importing import import_index
from gapindex.index import Index, open
from gapindex.indexing.writer_config import Changes
from gapindex.query.tree import Phrase, Prefix, Query, Term
from gapindex.report.id_lists import compare
from gapindex.sets.posting_list import PostingList
from gapindex.writing import add, build, compact, delete, update

__version__ = "0.1.0"

__all__ = [
    "Changes",
    "CorpusError",
    "CorruptIndexError",
    "GapindexError",
    "GapindexWarning",
    "Index",
    "IndexLockedError",
    "Phrase",
    "PostingList",
    "Prefix",
    "Query",
    "QueryError",
    "Term",
    "add",
    "build",
    "codes",
    "compact",
    "compare",
    "delete",
    "export_index",
    "import_index",
    "open",
    "update",
]
