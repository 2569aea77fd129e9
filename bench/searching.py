"""Query times beside the peers."""

import multiprocessing
import random
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import cache, partial
from itertools import chain
from pathlib import Path
from typing import Any

from pyroaring import BitMap

import gapindex
from bench.checks import check_answers, require_same
from bench.engines import Ask
from bench.lab import Lab, portable_kernels
from bench.tables import Table, lead, times
from bench.timing import run_all
from bench.workloads import CLASSES, microseconds, passages, published, running_words, seeded, warm_lucene

_PEERS = ["tantivy", "Lucene", "FTS5"]
_HEADER = ["corpus", "queries", "cache off, µs", "cache on", *_PEERS, "fastest peer ÷ cache off"]
_NO_HITS = {"an absent word": [Ask("AND", (f"zq{number}qz",)) for number in range(100)]}


def _row(took: dict[str, float]) -> list[object]:
    fastest = min(took[peer] for peer in _PEERS if peer in took)
    return [took["off"], took["on"], *map(took.get, _PEERS), lead(fastest / took["off"])]


def _engines(lab: Lab, name: str, positions: bool = False) -> dict[str, Any]:
    options = {"detail": "positions"} if positions else {}
    ours = {"off": lab.gapindex(name, **options), "on": lab.gapindex(name, 64, **options)}
    return ours | lab.peers(name, positions)


def _checked_counters(lab: Lab, name: str, engines: dict[str, Any], asks: list[Ask]) -> dict[str, Callable[[], object]]:
    check_answers(lab, name, asks, engines.values())
    warm_lucene(lab, engines, asks)
    return {key: engine.counter(asks) for key, engine in engines.items()}


def counts(lab: Lab) -> Iterator[Table]:
    table = Table("counts", _HEADER)
    header = ["corpus", "queries", "default, µs", "adaptive", "adaptive ÷ default", "default, portable kernels"]
    codecs = Table("adaptive-counts", header)
    for name in lab.among("gcide", "linux", "paragraphs"):
        engines = _engines(lab, name) | {"adaptive": lab.gapindex(name, codec="adaptive")}
        if name == "paragraphs":
            del engines["FTS5"]  # it would take minutes
        work = seeded(lab, name) | published(lab) | _NO_HITS
        work.pop("published phrases", None)
        warm_lucene(lab, engines, list(chain.from_iterable(work.values()))[::5])
        for label, asks in work.items():
            runners = _checked_counters(lab, name, engines, asks)
            took = microseconds(runners | {"portable": portable_kernels()(runners["off"])}, len(asks))
            table.rows.append([name, label, *_row(took)])
            slowdown = times(took["adaptive"] / took["off"])
            codecs.rows.append([name, label, took["off"], took["adaptive"], slowdown, took["portable"]])
    yield table
    yield codecs


def fetching(lab: Lab) -> Iterator[Table]:
    table = Table("fetch", [*_HEADER, "pyroaring", "pyroaring ÷ cache on"])
    for name in lab.among("gcide"):
        engines, work = _engines(lab, name), seeded(lab, name)
        engines.pop("Lucene", None)  # it has no call that gives all ids without ranking them
        ours, tantivy = engines["off"], engines["tantivy"]
        for label in CLASSES:
            asks = work[label][:50]
            check_answers(lab, name, asks, engines.values())
            runners = {key: partial(run_all, each.fetch, list(map(each.spell, asks))) for key, each in engines.items()}
            told = [(query, tantivy.count(query)) for query in map(tantivy.spell, asks)]
            runners["tantivy"] = partial(run_all, lambda pair, fetch=tantivy.fetch: fetch(*pair), told)
            pairs = [[BitMap(ours.index.postings(word)) for word in ask.items] for ask in asks]
            combine = BitMap.__and__ if " AND " in label else BitMap.__or__
            for ask, pair in zip(asks, pairs, strict=True):
                require_same(label, combine(*pair).to_array(), ours.ids(ours.spell(ask)))
            runners["roaring"] = partial(run_all, lambda pair, combine=combine: combine(*pair).to_array(), pairs)
            took = microseconds(runners, len(asks))
            table.rows.append([name, label, *_row(took), took["roaring"], lead(took["roaring"] / took["on"])])
    yield table


def threads(lab: Lab) -> Iterator[Table]:
    table = Table("threads", ["corpus", "queries", "1 thread, µs", "2 threads", "gain"])
    with ThreadPoolExecutor(2) as pool:

        def together(run: Callable[[], object]) -> None:
            for future in [pool.submit(run), pool.submit(run)]:
                future.result()

        for name in lab.among("gcide", "paragraphs"):
            ours, work = lab.gapindex(name), seeded(lab, name)
            for label in ("rare AND common", "mid AND mid", "common AND common"):
                asks = work[label]
                runners = {"one": ours.counter(asks * 2), "two": partial(together, ours.counter(asks))}
                one, two = microseconds(runners, 2 * len(asks)).values()
                table.rows.append([name, label, one, two, lead(one / two)])
    yield table


@cache
def _opened(path: Path) -> gapindex.Index:
    return gapindex.open(path, cache_mb=0)


def _count_apart(path: Path, queries: tuple[str, ...], repeats: int) -> None:
    _opened(path).count_many(queries * repeats, threads=1)


def many_counts(lab: Lab) -> Iterator[Table]:
    header = ["corpus", "queries", "a loop of `count`, µs", "1 thread", "2 threads", "gain", "gain of 2 processes"]
    table = Table("count-many", header)
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:

        def in_halves(*half: Any) -> None:
            for future in [pool.submit(_count_apart, *half) for _ in range(2)]:
                future.result()

        for name in lab.among("gcide", "paragraphs"):
            ours, work = lab.gapindex(name), seeded(lab, name)
            for label in ("rare AND common", "mid AND mid", "common AND common"):
                distinct = tuple(map(ours.spell, work[label]))
                repeats = 100 if name == "gcide" or "rare" in label else 2
                queries = list(distinct) * repeats
                runners = {threads: partial(ours.index.count_many, queries, threads=threads) for threads in (1, 2)}
                require_same(label, runners[2]()[:100], list(map(ours.count, distinct)))
                runners |= {
                    "loop": partial(run_all, ours.count, queries),
                    "apart": partial(in_halves, ours.path, distinct, repeats // 2),
                }
                one, two, loop, apart = microseconds(runners, len(queries)).values()
                table.rows.append([name, label, loop, one, two, lead(one / two), times(one / apart)])
    yield table


def _phrases_from(texts: list[str], rng: random.Random) -> dict[str, list[Ask]]:
    sources = passages(texts, rng, 8)

    def sample(length: int) -> list[Ask]:
        return [Ask("AND", (" ".join(words),)) for words in running_words(sources, rng, length)]

    repeats = {
        " ".join(words[at : at + 3])
        for words in sources
        for at in range(len(words) - 2)
        if words[at] in words[at + 1 : at + 3]
    }
    return {
        "2 words": sample(2),
        "4 words": sample(4),
        "a word repeated": [Ask("AND", (each,)) for each in rng.sample(sorted(repeats), 100)],
    }


def phrases(lab: Lab) -> Iterator[Table]:
    table = Table("phrases", _HEADER)
    for name in lab.among("gcide"):
        engines = _engines(lab, name, positions=True)
        work = _phrases_from(lab.texts(name), random.Random(1))
        work |= {label: asks for label, asks in published(lab).items() if "phrases" in label}
        for label, asks in work.items():
            took = microseconds(_checked_counters(lab, name, engines, asks), len(asks))
            table.rows.append([name, label, *_row(took)])
    yield table
