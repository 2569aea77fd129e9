"""The time to a first answer: of an index just opened, and of the command."""

import compileall
import random
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import gapindex
from bench.checks import check_answers, require_same
from bench.engines import Ask, Tantivy, megabytes
from bench.lab import Lab
from bench.namings import NAMINGS, named_index
from bench.tables import Table, lead, times
from bench.timing import apart, race, run_all
from bench.workloads import bands

_ROUNDS = 11
_WORD = "golomb"


def _milliseconds(open_index: Callable[[], Any], use: Callable[[Any], object]) -> tuple[float, float]:
    """Of opening, and of the first use."""
    start = time.perf_counter()
    index = open_index()
    opened = time.perf_counter()
    use(index)
    return (opened - start) * 1e3, (time.perf_counter() - opened) * 1e3


def _race_first_queries(ours: Path, theirs: Path, rounds: list[list[Ask]]) -> list[float]:
    runs = []
    for asks in rounds:
        infix, signed = [" AND ".join(ask.items) for ask in asks], list(map(Tantivy.spell, asks))
        runs.append(
            _milliseconds(partial(gapindex.open, ours), lambda index, queries=infix: run_all(index.count, queries))
            + _milliseconds(
                partial(Tantivy, theirs), lambda peer, queries=signed: run_all(peer.count_by_search, queries)
            )
        )
    return [statistics.median(column) for column in zip(*runs, strict=True)]


def first_queries(lab: Lab) -> Iterator[Table]:
    header = ["corpus", "open, ms", "first 100 queries", "tantivy: open", "first 100 queries"]
    table = Table("first-queries", [*header, "queries, tantivy ÷ gapindex"])
    for name in lab.among("linux", "paragraphs"):
        engines, rare, rng = (
            (lab.gapindex(name), lab.peers(name)["tantivy"]),
            bands(lab, name)["rare"],
            random.Random(1),
        )
        rounds = [[Ask("AND", tuple(rng.sample(rare, 2))) for _ in range(100)] for _ in range(_ROUNDS)]
        check_answers(lab, name, [ask for asks in rounds for ask in asks], engines)
        took = apart(_race_first_queries, *(engine.path for engine in engines), rounds)
        table.rows.append([name, *took, lead(took[3] / took[1])])
    yield table


def _first_names(path: Path, rounds: list[list[int]]) -> float:
    runs = [_milliseconds(partial(gapindex.open, path), partial(gapindex.Index.names, ids=ids)) for ids in rounds]
    return statistics.median(use for _, use in runs)


def first_names(lab: Lab) -> Iterator[Table]:
    table = Table("first-names", ["corpus", "names", "first `names()` of 1,000 hits, ms", "whole folder, MB"])
    for name in lab.among("paragraphs"):
        size, rng = len(lab.gapindex(name).index), random.Random(1)
        rounds = [sorted(rng.sample(range(size), 1000)) for _ in range(_ROUNDS)]
        for naming, name_of in NAMINGS.items():
            path = named_index(lab, name, naming, size)
            require_same(naming, gapindex.open(path).names(rounds[0]), list(map(name_of, rounds[0])))
            table.rows.append([name, naming, apart(_first_names, path, rounds), megabytes(path)])
    yield table


def command(lab: Lab) -> Iterator[Table]:
    table = Table("command", ["corpus", "process", "lines printed", "ms", "gapindex ÷ this"])
    for name in lab.among("linux"):
        compileall.compile_dir(Path(gapindex.__file__).parent, quiet=1)  # as pip does, and has done for pyarrow
        source, search = lab.source(name), f"gapindex search INDEX {_WORD}"
        scan = ["rg", "-liF", "--hidden", "--no-ignore", _WORD]
        commands = {
            search: [sys.executable, "-m", "gapindex", "search", lab.gapindex(name).path, _WORD],
            " ".join(scan): [*scan, source],
            'python -c "import pyarrow.parquet"': [sys.executable, "-c", "import pyarrow.parquet"],
            "python -c pass": [sys.executable, "-c", "pass"],
        }
        if not shutil.which("rg"):
            print("ripgrep is not installed, so it is left out")
            del commands[" ".join(scan)]
        runners = {label: partial(subprocess.check_output, words, text=True) for label, words in commands.items()}
        printed = {label: run().splitlines() for label, run in runners.items()}
        hits = {str(source / hit) for hit in printed[search]}
        if not hits <= set(printed.get(" ".join(scan), hits)):
            raise RuntimeError("the command names a file in which ripgrep does not find the word")
        took = race(runners, _ROUNDS)
        for label, seconds in took.items():
            table.rows.append([name, f"`{label}`", len(printed[label]), seconds * 1e3, times(took[search] / seconds)])
    yield table
