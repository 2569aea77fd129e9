"""Measures lists under the codes that a user brings. They run on the caller's thread, so need not be thread-safe."""

import numbers
from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gapindex.codes.interface import Code, CompiledCode
from gapindex.postings.batches.batch import ListBatch
from gapindex.report.list_values import Part, values_in
from gapindex.report.measuring import CODES
from gapindex.support.arrays import Ids, Offsets
from gapindex.text.reserved_terms import readable_term

OwnCode = Code | Callable[[Offsets, int], float]

_TAKEN = {*CODES, "term", "df", "min_df", "max_df", "lists", "postings"}  # A code's name may become a column's.
_MOST_BITS = 2**48  # Sums of many such sizes are still exact in a double.


def checked_codes(codes: Mapping[str, OwnCode] | None) -> dict[str, OwnCode]:
    if not isinstance(codes, Mapping | None):
        raise TypeError(f"codes must map names to codes, as in codes={{'mine': code}}, not {type(codes).__name__}")
    for name, code in (codes or {}).items():
        if not isinstance(name, str):
            raise TypeError(f"a code's name is a str, not {name!r}")
        if name in _TAKEN or not name.isprintable() or not name:
            raise ValueError(f"a code cannot be called {name!r}: the name is taken, empty or not printable")
        if isinstance(code, type) or not (isinstance(code, Code) or callable(code)):
            raise TypeError(f"the code {name!r} must be an instance of codes.Code, or a function, not {code!r:.80}")
    return dict(codes or {})


def own_bits(name: str, code: OwnCode, lists: ListBatch, part: Part, universe: int) -> NDArray[np.float64]:
    values, posting_starts = values_in(lists, part)
    sizes = np.empty(len(lists))
    for place, (start, end) in enumerate(pairwise(posting_starts[lists.starts].tolist())):
        try:
            sizes[place] = _checked_bits(_measure(code, values[start:end], part, universe), isinstance(code, Code))
        except MemoryError:
            raise
        except Exception as error:
            term = readable_term(lists.terms[place].as_py())
            raise ValueError(
                f"the code {name!r} failed on the list {term!r:.200}: {type(error).__name__}: {error}"
            ) from error
    return sizes


def _measure(code: OwnCode, values: Ids, part: Part, universe: int) -> Any:
    if isinstance(code, Code):
        # Plain Python gets plain ints, which neither overflow nor lack `bit_length`.
        return code.bits(values if type(code).bits is CompiledCode.bits else values.tolist())
    ids = np.cumsum(values + np.int64(1)) - 1
    return code(ids, universe if part == "ids" else int(ids[-1]) + 1)


def _checked_bits(bits: Any, must_be_whole: bool) -> float:
    if isinstance(bits, bool) or not isinstance(bits, numbers.Real) or not 0 <= float(bits) <= _MOST_BITS:
        raise ValueError(f"it gave {bits!r:.60}, which is not a number of bits")
    if must_be_whole and not float(bits).is_integer():
        raise ValueError(f"it gave {bits!r}, but a stream has a whole number of bits")
    return float(bits)
