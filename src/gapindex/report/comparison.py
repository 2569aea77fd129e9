"""Adds up the lists' sizes overall or by band of df, or keeps them by term."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any, Literal, NamedTuple, get_args

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from gapindex.postings.batches.batch import ListBatch
from gapindex.postings.options import MAX_UNIVERSE
from gapindex.report.list_values import Part
from gapindex.report.measuring import CODES, DETAIL_CODES, Sizes, measure, measure_details, whole_bytes
from gapindex.report.own_codes import OwnCode, checked_codes, own_bits
from gapindex.store.list_writer import AnchorState
from gapindex.support import arrays
from gapindex.support.workers import Workers

By = Literal["df", "term"] | None

_BANDS = MAX_UNIVERSE.bit_length() + 1  # A list's band is the bit length of its df.
_RATE = [("code", pa.string()), ("payload_bits", pa.int64()), ("bits_per_posting", pa.float64())]
_TOTALS = [
    *((f"{part}_bytes", pa.int64()) for part in ("padding", "skip", "dictionary", "total")),
    ("of_varint", pa.float64()),
]
_BAND = [(name, pa.int64()) for name in ("min_df", "max_df", "lists", "postings")]


class Request(NamedTuple):
    """What the user wants compared."""

    by: By = None
    of: Part = "ids"
    own_codes: Mapping[str, OwnCode] = {}


def checked_request(by: By = None, of: Part = "ids", codes: Mapping[str, OwnCode] | None = None) -> Request:
    if by not in (None, "df", "term"):
        raise ValueError(f"by must be None, 'df' or 'term', not {by!r}")
    if of not in get_args(Part):
        raise ValueError(f"of must be 'ids', 'frequencies' or 'positions', not {of!r}")
    return Request(by, of, checked_codes(codes))


class Overhead(NamedTuple):
    """The bytes beside the lists, which are charged to every code alike."""

    dictionary: int = 0
    slack: int = 0


class Comparison:
    """Measures the lists in one pass. Each list's own sizes are kept only for `by="term"`.

    A batch comes with its anchor state in a dictionary, or with None if its lists each stand alone.
    """

    def __init__(
        self,
        batches: Iterable[tuple[ListBatch, AnchorState | None]],
        universe: int,
        overhead: Overhead,
        request: Request,
    ) -> None:
        self.universe, self._overhead, self.request = universe, overhead, request
        self.codes = [*(CODES if request.of == "ids" else DETAIL_CODES), *request.own_codes]
        self.unit = "position" if request.of == "positions" else "posting"  # A code writes a value for each of these.
        # These sums are by band. A double holds them exactly, and also holds the bound's fractions.
        self._lists, self._postings, self._values = np.zeros((3, _BANDS))
        self._sums = {code: np.zeros((len(Sizes._fields), _BANDS)) for code in self.codes}
        self._terms, self._df = [arrays.from_bytes([], pa.string())], [np.zeros(0, np.int64)]
        self._bits: dict[str, list[NDArray[Any]]] = {code: [np.zeros(0, np.int64)] for code in self.codes}
        with Workers(None) as workers:
            for lists, sizes in workers.run(partial(self._measured, *batch) for batch in batches):
                for name, code in request.own_codes.items():  # These code a list whole, as `interpolative` does.
                    sizes[name] = sizes["golomb"]._replace(
                        payload_bits=own_bits(name, code, lists, request.of, universe)
                    )
                self._add(lists, sizes)

    def _measured(self, lists: ListBatch, state: AnchorState | None) -> tuple[ListBatch, dict[str, Sizes]]:
        of = self.request.of
        return lists, measure(lists, self.universe, state) if of == "ids" else measure_details(lists, of)

    def _add(self, lists: ListBatch, sizes: dict[str, Sizes]) -> None:
        bands = np.frexp(lists.df)[1].astype(np.intp)

        def by_band(values: NDArray[Any] | None) -> NDArray[Any]:
            return np.bincount(bands, values, _BANDS)

        self._lists += by_band(None)
        self._postings += by_band(lists.df)
        self._values += by_band(lists.df if lists.position_starts is None else np.diff(lists.position_starts))
        for code in self.codes:
            self._sums[code] += list(map(by_band, sizes[code]))
        if self.request.by == "term":
            self._terms.append(lists.terms.cast(pa.string()))
            self._df.append(lists.df)
            for code in self.codes:
                self._bits[code].append(sizes[code].payload_bits)

    @property
    def lists(self) -> int:
        return int(self._lists.sum())

    @property
    def postings(self) -> int:
        return int(self._postings.sum())

    def summary(self) -> str:
        counts = {"list": self.lists, "posting": self.postings, self.unit: int(self._values.sum())}
        counted = (f"{number:,} {noun}{'s' * (number != 1)}" for noun, number in counts.items())
        subject = "" if self.request.of == "ids" else f"the {self.request.of} of "
        return f"{subject}{', '.join(counted)}, N = {self.universe:,}"

    def table(self) -> pa.Table:
        """Give the table that `by` asked for."""
        return {None: self.overall, "df": self.by_df, "term": self._by_term}[self.request.by]()

    def overall(self) -> pa.Table:
        rows = []
        for code in self.codes:
            payload, padding, skips = self._sums[code].sum(axis=1).tolist()
            payload_bytes = whole_bytes(round(payload))
            padding_bytes = whole_bytes(round(payload) + int(padding)) - payload_bytes + self._overhead.slack
            beside = padding_bytes, int(skips), self._overhead.dictionary
            rows.append((*self._rates(code, slice(None)), *beside, payload_bytes + sum(beside)))
        varint_bytes = rows[self.codes.index("varint")][-1]
        rows = [(*row, row[-1] / varint_bytes if varint_bytes else 1.0) for row in rows]
        return table_of(rows, pa.schema(self._rate_columns() + _TOTALS))

    def by_df(self) -> pa.Table:
        rows = []
        for band in np.flatnonzero(self._lists).tolist():
            least, most = (1 << band) // 2, min((1 << band) - 1, self.universe)
            facts = least, most, int(self._lists[band]), int(self._postings[band])
            rows += [(*facts, *self._rates(code, slice(band, band + 1))) for code in self.codes]
        return table_of(rows, pa.schema(_BAND + self._rate_columns()))

    def _by_term(self) -> pa.Table:
        columns = {"term": pa.chunked_array(self._terms), "df": arrays.from_numpy(np.concatenate(self._df))}
        for code, parts in self._bits.items():
            bits = np.concatenate(parts)
            columns[code] = arrays.from_numpy(
                bits.astype(np.float64 if code == "bound" or (bits % 1).any() else np.int64)
            )
        return pa.Table.from_arrays(list(columns.values()), list(columns))

    def _rate_columns(self) -> list[tuple[str, pa.DataType]]:
        return _RATE + [("bits_per_position", pa.float64())] * (self.unit == "position")

    def _rates(self, code: str, bands: slice) -> tuple[Any, ...]:
        bits = float(self._sums[code][0, bands].sum())
        counts = (self._postings[bands].sum(), self._values[bands].sum())[: 1 + (self.unit == "position")]
        return code, round(bits), *(bits / count if count else 0.0 for count in counts)


def table_of(rows: Sequence[Sequence[Any]], schema: pa.Schema) -> pa.Table:
    """Make a table of rows. `Table.from_pylist` would import pandas, which outlasts comparing a small index."""

    def column(place: int) -> pa.Array:
        values = [row[place] for row in rows]
        if schema.types[place] == pa.string():
            starts, text = arrays.to_text(arrays.from_bytes([value.encode() for value in values]))
            return pa.StringArray.from_buffers(len(rows), pa.py_buffer(starts.astype(np.int32)), pa.py_buffer(text))
        return arrays.from_numpy(np.array(values, str(schema.types[place])))

    return pa.Table.from_arrays(list(map(column, range(len(schema)))), schema=schema)
