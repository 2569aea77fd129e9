"""`plot`, which draws the comparison of an index or of lists."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from gapindex.errors import GapindexError
from gapindex.index import Index
from gapindex.report.comparison import checked_request
from gapindex.report.id_lists import compare_lists
from gapindex.report.index_sizes import compare_index
from gapindex.report.list_values import Part
from gapindex.report.own_codes import OwnCode

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot(
    lists: Index | Iterable[Iterable[int]] | Mapping[Any, Iterable[int]],
    universe: int | None = None,
    *,
    codes: Mapping[str, OwnCode] | None = None,
    of: Part = "ids",
) -> "Figure":
    """Draw how large lists are under Golomb, varint and other codes. It needs the extra ``gapindex[plot]``.

    Parameters
    ----------
    lists : Index, iterable or mapping
        An index, or lists of ids as `compare` takes them.
    universe : int, optional
        How many ids are possible, as for `compare`. An index has its own.
    codes : dict, optional
        Your own codes by name, to be measured beside ours. Each is a `codes.Code`, whose `bits` is given a list's
        values, or a function that is given a list's ids and the universe, and returns a number of bits.
    of : {"ids", "frequencies", "positions"}
        Which part of the index's lists to measure.

    Returns
    -------
    matplotlib.figure.Figure
        The bits under each code against the lists' density, and each code's total size. A notebook shows it, and its
        `savefig` writes it to a file.

    Examples
    --------
    >>> figure = gapindex.plot([range(0, 1000, 10)], codes={"exp-Golomb 2": gapindex.codes.ExpGolomb(2)})
    >>> figure.savefig("sizes.png")
    """
    request = checked_request(None, of, codes)
    try:
        from gapindex.report.chart import draw
    except ModuleNotFoundError as error:
        raise GapindexError("a plot needs matplotlib: install gapindex with its `plot` extra") from error
    if isinstance(lists, Index):
        if universe is not None:
            raise ValueError("`universe` is for lists of ids: an index's is its number of documents")
        comparison = compare_index(lists._open().snapshot, request)
    elif of == "ids":
        comparison = compare_lists(lists, universe, request)
    else:
        raise ValueError(f"lists of ids have no {of}: pass an index")
    return draw(comparison, comparison.summary())
