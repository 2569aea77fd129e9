"""Build times and sizes beside the peers, and what the smallest index costs."""

import multiprocessing
import os
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import orjson

import gapindex
from bench.engines import Fts5, Gapindex, Tantivy
from bench.lab import Lab, Table, race, require_same, times
from bench.workloads import CLASSES, counter, microseconds, seeded

_VARIANTS = {
    "default": {},
    "adaptive": {"codec": "adaptive"},
    "adaptive, reordered": {"codec": "adaptive", "reorder": True},
}


def _read_plainly(source: Path) -> Iterator[str]:
    """The least that a peer's user must do: nothing is sniffed, sorted or checked."""
    if source.is_file():
        with source.open("rb") as lines:
            yield from (orjson.loads(line)["text"] for line in lines)
    for folder, _, names in os.walk(source):
        for name in names:
            if not os.path.islink(path := os.path.join(folder, name)):
                with open(path, "rb", buffering=0) as file:
                    yield file.read().decode(errors="ignore")


def builds(lab: Lab) -> Iterator[Table]:
    table = Table("build", ["corpus", "gapindex, s", "tantivy", "÷ gapindex", "tantivy, texts in memory", "÷ gapindex"])
    table.header += ["FTS5, texts in memory", "÷ gapindex"]
    for name in lab.names:
        source, texts, scratch = lab.source(name), lab.texts(name), lab.work / "scratch"
        runners = {
            "ours": partial(Gapindex.build, source, scratch / "ours"),
            "disk": lambda source=source, path=scratch / "tantivy": Tantivy.build(
                _read_plainly(source), path, threads=2
            ),
            "memory": partial(Tantivy.build, texts, scratch / "tantivy", threads=2),
            "fts5": partial(Fts5.build, texts, scratch / "fts5", finished=False),
        }
        # Without the sync, one engine's commit would wait for the files of the one before.
        ours, *peers = race(runners, 3 if name == "linux" or lab.quick else 7, between=os.sync).values()
        table.rows.append([name, ours, *(cell for peer in peers for cell in (peer, times(peer / ours)))])
    yield table


def scaling(lab: Lab) -> Iterator[Table]:
    table = Table("scaling", ["corpus", "1 thread, s", "2 threads", "gain", "gain of 2 separate builds at once"])
    paths = lab.work / "scratch/ours", lab.work / "scratch/other"
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        for name in ("gcide", "linux"):
            build = partial(Gapindex.build, lab.source(name), threads=1)
            runners = {
                "one": partial(build, paths[0]),
                "two": partial(build, paths[0], threads=2),
                "pair": lambda build=build: list(pool.map(build, paths)),
            }
            one, two, pair = race(runners, 9, between=os.sync).values()
            table.rows.append([name, one, two, times(one / two), times(2 * one / pair)])
    yield table


def sizes(lab: Lab) -> Iterator[Table]:
    header = ["corpus", "index", "payload, bits a posting", "MB", "÷ FTS5", "build, s", "count, µs"]
    table = Table("sizes", header)
    for name in lab.names:
        work, (tantivy, fts5) = seeded(lab, name), lab.peers(name)
        asks = [ask for label in CLASSES for ask in work[label][:50]]
        ours = {label: lab.gapindex(name, **options) for label, options in _VARIANTS.items()}
        for query in map(Gapindex.spell, asks[::10]):
            require_same(query, *(sorted(each.index.names(each.fetch(query))) for each in ours.values()))
        engines = ours | {"tantivy": tantivy, "FTS5": fts5}
        took = microseconds({label: counter(engine, asks) for label, engine in engines.items()}, len(asks), lab.rounds)
        build = partial(Gapindex.build, lab.source(name), lab.work / "scratch/ours")
        built = race({label: partial(build, **options) for label, options in _VARIANTS.items()}, 1 if lab.quick else 3)
        lab.points[name] = {label: (engine.nbytes, took[label]) for label, engine in engines.items()}
        for label, engine in engines.items():
            bits = f"{_payload_bits(engine.index):.3f}" if label in ours else ""
            size = engine.nbytes / 1e6, f"{engine.nbytes / fts5.nbytes:.3f}"
            table.rows.append([name, label, bits, *size, built.get(label, ""), took[label]])
    yield table


def _payload_bits(index: gapindex.Index) -> float:
    (row,) = (row for row in index.compare().to_pylist() if row["code"] == index.info()["codec"])
    return row["bits_per_posting"]
