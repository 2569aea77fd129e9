"""Answers and query times beside the peers."""

import random
import re
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
from pyroaring import BitMap

import gapindex
from bench.engines import Ask, Fts5
from bench.lab import Lab, Table, apart, portable_kernels, race, require_same, times
from bench.workloads import CLASSES, check_answers, counter, microseconds, published, run_all, seeded

_HEADER = ["cache off, µs", "cache on", "tantivy", "FTS5", "tantivy ÷ cache off", "FTS5 ÷ cache off"]


def _row(took: dict[str, float]) -> list[object]:
    ratios = [times(took[peer] / took["off"]) for peer in ("tantivy", "fts5")]
    return [took["off"], took["on"], took["tantivy"], took["fts5"], *ratios]


def _engines(lab: Lab, name: str, positions: bool = False) -> dict:
    options = {"detail": "positions"} if positions else {}
    ours = lab.gapindex(name, **options), lab.gapindex(name, 64, **options)
    return dict(zip(("off", "on", "tantivy", "fts5"), (*ours, *lab.peers(name, positions)), strict=True))


def answers(lab: Lab) -> Iterator[Table]:
    table = Table(
        "answers", ["corpus", "documents", "terms", "postings", "documents compared", "lists equal to FTS5's"]
    )
    for name in lab.names:
        index, (_, fts5), comparable = lab.gapindex(name).index, lab.peers(name), lab.comparable(name)
        rows = index.terms()
        terms = {*rows["term"].to_pylist(), *fts5.terms()}
        terms = [term for term in terms if len(term.encode()) <= 255 and (name != "linux" or term.isascii())]
        for term in terms:
            both = index.postings(term), np.array(fts5.ids(f'"{term}"'), int)
            require_same(f"{term!r} in {name}", *(ids[comparable[ids]] for ids in both))
        table.rows.append(
            [name, len(index), len(rows), int(rows["df"].to_numpy().sum()), int(comparable.sum()), len(terms)]
        )
    yield table


def counts(lab: Lab) -> Iterator[Table]:
    table = Table("counts", ["corpus", "queries", *_HEADER, "portable, cache off"])
    for name in lab.names:
        engines, work = _engines(lab, name), seeded(lab, name) | published(lab)
        work.pop("published phrases", None)
        for label, asks in work.items():
            check_answers(lab, name, asks[:: 10 if lab.quick else 1], list(engines.values()))
            runners = {key: counter(engine, asks) for key, engine in engines.items()}
            took = microseconds(runners | {"portable": portable_kernels()(runners["off"])}, len(asks), lab.rounds)
            table.rows.append([name, label, *_row(took), took["portable"]])
    yield table


def fetching(lab: Lab) -> Iterator[Table]:
    engines, work = _engines(lab, "gcide"), seeded(lab, "gcide")
    table = Table("fetch", ["queries", *_HEADER, "pyroaring", "cache on ÷ pyroaring"])
    for label in CLASSES:
        asks, tantivy = work[label], engines["tantivy"]
        runners = {
            key: partial(run_all, engine.fetch, list(map(engine.spell, asks))) for key, engine in engines.items()
        }
        told = [(query, tantivy.count(query)) for query in map(tantivy.spell, asks)]
        runners["tantivy"] = partial(run_all, lambda pair, fetch=tantivy.fetch: fetch(*pair), told)
        bitmaps = {word: BitMap(engines["off"].index.postings(word)) for ask in asks for word in ask.items}
        combine = BitMap.__and__ if " AND " in label else BitMap.__or__
        pairs = [[bitmaps[word] for word in ask.items] for ask in asks]
        require_same(label, combine(*pairs[0]).to_array(), engines["on"].ids(engines["on"].spell(asks[0])))
        runners["roaring"] = partial(run_all, lambda pair, combine=combine: combine(*pair).to_array(), pairs)
        took = microseconds(runners, len(asks), lab.rounds)
        table.rows.append([label, *_row(took), took["roaring"], times(took["on"] / took["roaring"])])
    yield table


def threads(lab: Lab) -> Iterator[Table]:
    engines, work = _engines(lab, "gcide"), seeded(lab, "gcide")
    second_connection = Fts5(engines["fts5"].path.parent)
    table = Table("threads", ["queries", *_HEADER, "cache off: 2 threads against 1"])
    with ThreadPoolExecutor(2) as pool:

        def together(*runs: Callable[[], None]) -> None:
            for future in [pool.submit(run) for run in runs]:
                future.result()

        for label in CLASSES:
            asks = work[label]
            runners = {
                key: partial(
                    together, counter(engine, asks), counter(second_connection if key == "fts5" else engine, asks)
                )
                for key, engine in engines.items()
            }
            took = microseconds(runners | {"alone": counter(engines["off"], asks * 2)}, 2 * len(asks), lab.rounds)
            table.rows.append([label, *_row(took), times(took["alone"] / took["off"])])
    yield table


def _open_and_read(path: Path, queries: list[str]) -> list[object]:
    (dictionary,) = path.glob("segments/*/terms.parquet")
    runners = {"open": lambda: gapindex.open(path).search(queries.pop(0)), "read": lambda: pq.read_table(dictionary)}
    opened, read = race(runners, 21).values()
    return [opened * 1e3, read * 1e3, f"{opened / read:.3f}"]


def opening(lab: Lab) -> Iterator[Table]:
    name = lab.names[-1]
    ours = lab.gapindex(name)
    queries = list(map(ours.spell, seeded(lab, name)["mid AND mid"]))
    table = Table("open", ["corpus", "process", "open and one query, ms", "read terms.parquet, ms", "ratio"])
    table.rows.append([name, "fresh", *apart(_open_and_read, ours.path, queries)])
    lab.texts(name)
    table.rows.append([name, "holding the corpus's texts", *_open_and_read(ours.path, queries)])
    yield table


def _phrases_from(texts: list[str], rng: random.Random) -> dict[str, list[Ask]]:
    passages = [re.findall("[a-z0-9]+", text.lower()) for text in rng.sample(texts, 5000) if text.isascii()]
    passages = [words for words in passages if len(words) >= 8]

    def sample(length: int) -> list[Ask]:
        starts = ((words, rng.randrange(len(words) - length)) for words in rng.sample(passages, 200))
        return [Ask("AND", (" ".join(words[start : start + length]),)) for words, start in starts]

    repeats = {
        " ".join(words[at : at + 3])
        for words in passages
        for at in range(len(words) - 2)
        if words[at] in words[at + 1 : at + 3]
    }
    return {
        "2 words": sample(2),
        "4 words": sample(4),
        "a word repeated": [Ask("AND", (each,)) for each in rng.sample(sorted(repeats), 200)],
    }


def phrases(lab: Lab) -> Iterator[Table]:
    sizes = Table("phrase-sizes", ["corpus", "gapindex, MB", "tantivy", "FTS5", "÷ the smaller"])
    table = Table("phrases", ["corpus", "phrases", *_HEADER])
    for name in ("kjv", "gcide"):
        engines = _engines(lab, name, positions=True)
        ours, *peers = (engines[key].nbytes / 1e6 for key in ("off", "tantivy", "fts5"))
        sizes.rows.append([name, ours, *peers, ours / min(peers)])
        work = _phrases_from(lab.texts(name), random.Random(1))
        work |= {label: asks for label, asks in published(lab).items() if "phrases" in label}
        for label, asks in work.items():
            check_answers(lab, name, asks, list(engines.values()))
            runners = {key: counter(engine, asks) for key, engine in engines.items()}
            table.rows.append([name, label, *_row(microseconds(runners, len(asks), lab.rounds))])
    yield sizes
    yield table
