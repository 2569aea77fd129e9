"""No time counts unless the engines agree."""

import random
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from bench.engines import Ask
from bench.lab import Lab
from bench.tables import Table
from bench.workloads import bands

_MOST_IDS = 50_000  # some peers make an object of each hit


def require_same(what: str, *answers: Any) -> None:
    if not all(np.array_equal(answers[0], answer) for answer in answers[1:]):
        raise RuntimeError(f"the engines disagree on {what}")


def check_answers(lab: Lab, name: str, asks: list[Ask], engines: Iterable[Any]) -> None:
    """Every query's count, and every tenth query's ids. Counts may differ only by documents that are not comparable."""
    engines = list(engines)
    for number, ask in enumerate(asks):
        counts = [engine.count(engine.spell(ask)) for engine in engines]
        if len(set(counts)) > 1 or (number % 10 == 0 and counts[0] <= _MOST_IDS):
            answers = [engine.ids(engine.spell(ask)) for engine in engines]
            require_same(f"the count of {ask} in {name}", counts, [len(ids) for ids in answers])
            require_same(f"{ask} in {name}", *(lab.comparable(name, ids) for ids in answers))


def answers(lab: Lab) -> Iterator[Table]:
    table = Table("answers", ["corpus", "documents", "terms", "postings", "lists compared with FTS5's, all equal"])
    for name in lab.among("kjv", "gcide", "linux", "paragraphs"):
        index, fts5, rng = lab.gapindex(name).index, lab.peers(name)["FTS5"], random.Random(1)
        rows = index.terms()
        pools = [(rows["term"].to_pylist(), 2000), (fts5.terms(), 2000)]
        pools += [(band, 20) for band in bands(lab, name).values()]
        sample = {term for pool, size in pools for term in rng.sample(pool, min(size, len(pool)))}
        terms = [term for term in sample if term.isascii() and len(term) <= 255]
        for term in terms:
            both = index.postings(term), fts5.ids(f'"{term}"')
            require_same(f"{term!r} in {name}", *(lab.comparable(name, ids) for ids in both))
        table.rows.append([name, len(index), len(rows), int(rows["df"].to_numpy().sum()), len(terms)])
    yield table
