"""Adds up the lists' sizes overall or by band of df, or keeps them by term."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from gapindex.postings.batches.batch import ListBatch
from gapindex.postings.options import MAX_UNIVERSE
from gapindex.report.measuring import CODES, Sizes, measure, whole_bytes
from gapindex.store.list_writer import AnchorState
from gapindex.support import arrays
from gapindex.support.workers import Workers

By = Literal["df", "term"] | None

_BANDS = MAX_UNIVERSE.bit_length() + 1  # A list's band is the bit length of its df.
_CODE = [("code", pa.string()), ("payload_bits", pa.int64()), ("bits_per_posting", pa.float64())]
_BYTES = [(f"{part}_bytes", pa.int64()) for part in ("padding", "skip", "dictionary", "total")]
_OVERALL = pa.schema([*_CODE, *_BYTES, ("of_varint", pa.float64())])
_BY_DF = pa.schema([(name, pa.int64()) for name in ("min_df", "max_df", "lists", "postings")] + _CODE)
_BY_TERM = pa.schema(
    [("term", pa.string()), ("df", pa.int64())]
    + [(code, pa.float64() if code == "bound" else pa.int64()) for code in CODES]
)


class Overhead(NamedTuple):
    """The bytes beside the lists, which are charged to every code alike."""

    dictionary: int = 0
    slack: int = 0


class Comparison:
    """Measures the lists in one pass. Each list's own sizes are kept only for `by="term"`.

    A batch comes with its anchor state in a dictionary, or with None if its lists each stand alone.
    """

    def __init__(
        self, batches: Iterable[tuple[ListBatch, AnchorState | None]], universe: int, overhead: Overhead, by: By
    ) -> None:
        self.universe, self._overhead, self._by = universe, overhead, by
        # These sums are by band. A double holds them exactly, and also holds the bound's fractions.
        self._lists, self._postings = np.zeros((2, _BANDS))
        self._sums = {code: np.zeros((len(Sizes._fields), _BANDS)) for code in CODES}
        self._rows: list[pa.RecordBatch] = []
        with Workers(None) as workers:
            for lists, sizes in workers.run(partial(_measured, *batch, universe) for batch in batches):
                self._add(lists, sizes)

    def _add(self, lists: ListBatch, sizes: dict[str, Sizes]) -> None:
        bands = np.frexp(lists.df)[1].astype(np.intp)

        def by_band(values: NDArray[Any] | None) -> NDArray[Any]:
            return np.bincount(bands, values, _BANDS)

        self._lists += by_band(None)
        self._postings += by_band(lists.df)
        for code in CODES:
            self._sums[code] += list(map(by_band, sizes[code]))
        if self._by == "term":
            numbers = map(arrays.from_numpy, [lists.df, *(sizes[code].payload_bits for code in CODES)])
            self._rows.append(pa.RecordBatch.from_arrays([lists.terms.cast(pa.string()), *numbers], schema=_BY_TERM))

    @property
    def lists(self) -> int:
        return int(self._lists.sum())

    @property
    def postings(self) -> int:
        return int(self._postings.sum())

    def table(self) -> pa.Table:
        """Give the table that `by` asked for."""
        if self._by == "term":
            return pa.Table.from_batches(self._rows, _BY_TERM)
        return self.by_df() if self._by else self.overall()

    def overall(self) -> pa.Table:
        rows = []
        for code in CODES:
            payload, padding, skips = self._sums[code].sum(axis=1).tolist()
            payload_bytes = whole_bytes(round(payload))
            padding_bytes = whole_bytes(round(payload) + int(padding)) - payload_bytes + self._overhead.slack
            beside = padding_bytes, int(skips), self._overhead.dictionary
            rows.append((*_rate(code, payload, self.postings), *beside, payload_bytes + sum(beside)))
        varint_bytes = rows[CODES.index("varint")][-1]
        return table_of([(*row, row[-1] / varint_bytes if varint_bytes else 1.0) for row in rows], _OVERALL)

    def by_df(self) -> pa.Table:
        rows = []
        for band in np.flatnonzero(self._lists).tolist():
            postings = int(self._postings[band])
            facts = (1 << band) // 2, min((1 << band) - 1, self.universe), int(self._lists[band]), postings
            rows += [(*facts, *_rate(code, float(self._sums[code][0, band]), postings)) for code in CODES]
        return table_of(rows, _BY_DF)


def check_by(by: By) -> None:
    if by not in (None, "df", "term"):
        raise ValueError(f"by must be None, 'df' or 'term', not {by!r}")


def _measured(lists: ListBatch, state: AnchorState | None, universe: int) -> tuple[ListBatch, dict[str, Sizes]]:
    return lists, measure(lists, universe, state)


def _rate(code: str, bits: float, postings: int) -> tuple[str, int, float]:
    return code, round(bits), bits / postings if postings else 0.0


def table_of(rows: Sequence[Sequence[Any]], schema: pa.Schema) -> pa.Table:
    """Make a table of rows. `Table.from_pylist` would import pandas, which outlasts comparing a small index."""

    def column(place: int) -> pa.Array:
        values = [row[place] for row in rows]
        if schema.types[place] == pa.string():
            starts, text = arrays.to_text(arrays.from_bytes([value.encode() for value in values]))
            return pa.StringArray.from_buffers(len(rows), pa.py_buffer(starts.astype(np.int32)), pa.py_buffer(text))
        return arrays.from_numpy(np.array(values, str(schema.types[place])))

    return pa.Table.from_arrays(list(map(column, range(len(schema)))), schema=schema)
