"""Counts a field's values among a query's hits."""

import numpy as np
import pyarrow as pa

from gapindex.query.compiled import Searcher
from gapindex.query.objects import Query
from gapindex.sets.compiled import IdSet
from gapindex.store.columns.column_values import as_arrow, no_values, values_for
from gapindex.store.columns.value_order import order_of
from gapindex.support import arrays
from gapindex.support.arrays import Codes, Offsets
from gapindex.support.value_lists import joined_items, take_items


def count_values(
    searcher: Searcher, name: str, query: str | Query | None, within: list[IdSet] | None, top: int
) -> pa.Table:
    field = searcher.snapshot.settings.typed_field(name)
    pairs = zip(searcher.snapshot.segments, searcher.local_hits(query, within), strict=True)
    tallies = [(segment, *segment.column(field.number).tally(ids)) for segment, ids in pairs if len(ids)]
    if len(tallies) == 1:  # Within a segment the codes are in order, so only the commonest need to be decoded.
        ((segment, codes, counts),) = tallies
        places, totals = _commonest(segment.column(field.number).groups_of(codes), counts, top)
        values = values_for(segment, field, codes[places])
    else:
        decoded = [values_for(segment, field, codes) for segment, codes, _ in tallies]
        order = order_of(joined_items(decoded or [no_values(field)]), searcher.analyzer)
        counts = np.zeros(len(order.groups), np.int64)
        np.add.at(counts, order.places, np.concatenate([counts[:0], *(each for _, _, each in tallies)]))
        places, totals = _commonest(order.groups, counts, top)
        values = take_items(order.distinct, places)
    return pa.table([as_arrow(searcher.snapshot, field, values), arrays.from_numpy(totals)], ["value", "count"])


def _commonest(groups: Codes | Offsets, counts: Offsets, top: int) -> tuple[Offsets, Offsets]:
    """Give the place of the commonest spelling in each of the commonest groups, and those groups' totals."""
    places = np.arange(len(groups))
    if (is_repeat := groups[1:] == groups[:-1]).any():
        firsts = np.flatnonzero(np.append(True, ~is_repeat))
        places, counts = np.lexsort((-counts, groups))[firsts], np.add.reduceat(counts, firsts)
    if 0 < top < len(counts):
        candidates = np.flatnonzero(counts >= np.partition(counts, -top)[-top])
        places, counts = places[candidates], counts[candidates]
    best = np.argsort(-counts, kind="stable")[:top]
    return places[best], counts[best]
