"""Orders a query's hits by a field's values. Those that have none come last, and ties go by id."""

import numpy as np

from gapindex.query.compiled import Node, Searcher
from gapindex.query.objects import Query
from gapindex.sets.compiled import IdSet
from gapindex.store.columns.column_values import values_for
from gapindex.store.columns.value_order import order_of
from gapindex.support.arrays import Ids
from gapindex.support.value_lists import joined_items


def sorted_hits(searcher: Searcher, query: str | Query | Node, within: list[IdSet] | None, sort: str, most: int) -> Ids:
    """`sort` is a field's name, with a minus before it for descending order."""
    snapshot = searcher.snapshot
    descending = isinstance(sort, str) and sort.startswith("-") and sort not in snapshot.settings.fields
    field = snapshot.settings.typed_field(sort[1:] if descending else sort)
    best, codes, lacking = [], [], []
    hits = searcher.local_hits(query, within)
    for segment, first_id, local_ids in zip(snapshot.segments, snapshot.first_ids, hits, strict=False):
        ids, own_codes, without = segment.column(field.number).in_order(local_ids, most, descending)
        best.append(segment.live.live_ids(ids, first_id))
        codes.append(own_codes)
        lacking.append(segment.live.live_ids(without[:most], first_id))
    if len(best) > 1:
        values = [values_for(segment, field, each) for segment, each in zip(snapshot.segments, codes, strict=True)]
        order = order_of(joined_items(values), searcher.analyzer)
        keys = order.groups[order.places]
        best = [np.concatenate(best)[np.argsort(-keys if descending else keys, kind="stable")]]
    return np.concatenate([np.zeros(0, np.uint32), *best, *lacking])[:most]
