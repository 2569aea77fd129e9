"""Build times beside the peers, and on more cores."""

import multiprocessing
import os
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from bench import jvm
from bench.engines import Fts5, Gapindex, Tantivy
from bench.lab import Lab
from bench.lucene import Lucene
from bench.tables import Table, lead, times
from bench.timing import race


def race_builds(runners: dict[str, Callable[[], object]]) -> dict[str, float]:
    # Without the sync, one engine's commit would wait for the files of the one before.
    return race(runners, 7, patience=2, before=lambda _: os.sync())


def _lucene_builder(lab: Lab, name: str) -> Callable[[], None]:
    texts, path = jvm.strings(lab.texts(name)), lab.scratch("lucene")

    def warm_up() -> None:
        for _ in range(5):
            Lucene.build(lab.texts("kjv"), path, threads=2)

    lab.once(warm_up, "Lucene's compiler")
    return partial(Lucene.build, texts, path, threads=2)


def builds(lab: Lab) -> Iterator[Table]:
    table = Table("build", ["corpus", "gapindex, s", "tantivy", "Lucene", "FTS5", "fastest peer ÷ gapindex"])
    codecs = Table("adaptive-build", ["corpus", "default, s", "adaptive", "adaptive ÷ default"])
    for name in lab.among("kjv", "gcide", "linux", "paragraphs"):
        peers = {"tantivy": partial(Tantivy.build, lab.texts(name), lab.scratch("tantivy"), threads=2)}
        if jvm.home():
            peers["Lucene"] = _lucene_builder(lab, name)
        if name in ("kjv", "gcide"):
            peers["FTS5"] = partial(Fts5.build, lab.texts(name), lab.scratch("fts5"), finished=False)
        ours = {"default": partial(lab.build, name), "adaptive": partial(lab.build, name, codec="adaptive")}
        took = race_builds({"default": ours["default"]} | peers)
        ratio = lead(min(took[peer] for peer in peers) / took["default"])
        table.rows.append([name, *map(took.get, ("default", "tantivy", "Lucene", "FTS5")), ratio])
        # A peer slows the build that follows it, which would swamp the difference between the codecs.
        took = race_builds(ours)
        codecs.rows.append([name, took["default"], took["adaptive"], times(took["adaptive"] / took["default"])])
    yield table
    yield codecs


def scaling(lab: Lab) -> Iterator[Table]:
    header = [
        "corpus",
        "1 thread, s",
        "2 threads",
        "gain",
        "gain of 2 separate builds at once",
        "2 worker processes, s",
    ]
    table, paths = Table("scaling", header), (lab.scratch("ours"), lab.scratch("other"))
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        for name in lab.among("gcide"):
            build = partial(Gapindex.build, lab.source(name), threads=1)
            runners = {
                "pair": lambda build=build: list(pool.map(build, paths)),
                "one": partial(build, paths[0]),
                "two": partial(build, paths[0], threads=2),
                "workers": partial(build, paths[0], executor=pool),
            }
            runners["pair"]()  # starts the workers
            pair, one, two, workers = race(runners, 7, before=lambda _: os.sync()).values()
            table.rows.append([name, one, two, times(one / two), times(2 * one / pair), workers])
    yield table
