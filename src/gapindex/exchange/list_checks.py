"""The checks that a foreign file's lists must pass, since the encoder trusts its input."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from gapindex.postings.batches.batch import ListBatch
from gapindex.support import arrays
from gapindex.support.arrays import Bytes, Offsets

WITHOUT_FREQUENCIES = '`detail="docs"` imports without frequencies'


class Flaw(Exception):
    """A fault in one row of a piece of a file. `Piece.locating_flaws` makes it a CorpusError that names the byte."""

    def __init__(self, row: int, why: str) -> None:
        super().__init__(row, why)
        self.row, self.why = row, why


def refuse_rows(wrong: NDArray[np.bool_], why: Callable[[int], str]) -> None:
    if wrong.any():
        row = int(wrong.argmax())
        raise Flaw(row, why(row))


def refuse_postings(lists: ListBatch, wrong: NDArray[np.bool_], why: Callable[[int], str]) -> None:
    if wrong.any():
        at = int(wrong.argmax())
        row = int(np.searchsorted(lists.starts, at, "right")) - 1
        raise Flaw(row, f"the term {term_at(lists, row)} {why(at)}")


def term_at(lists: ListBatch, row: int) -> str:
    return repr(lists.terms[row].as_py())


def as_strings(starts: Offsets, text: Bytes) -> pa.Array:
    strings = arrays.from_text(starts, text)
    try:
        strings.validate(full=True)
    except pa.ArrowInvalid:
        for row, string in enumerate(strings.view(pa.large_binary()).to_pylist()):
            try:
                string.decode()
            except UnicodeDecodeError:
                raise Flaw(row, f"{string[:80]!r} is not UTF-8") from None
        raise
    return strings


def check_ids(lists: ListBatch, documents: int) -> None:
    ids = lists.ids
    behind = np.zeros(len(ids) + 1, np.bool_)
    behind[1:-1] = ids[1:] <= ids[:-1]
    behind[lists.starts] = False
    refuse_postings(lists, behind, lambda at: f"has id {ids[at]} after {ids[at - 1]}, but ids must ascend")
    refuse_postings(lists, ids >= documents, lambda at: f"has id {ids[at]}, but there are {documents} documents")


def check_frequencies(lists: ListBatch) -> None:
    if lists.frequencies is not None:
        refuse_postings(
            lists, lists.frequencies == 0, lambda at: f"has frequency 0 at id {lists.ids[at]}; {WITHOUT_FREQUENCIES}"
        )
