"""Keeping an index current."""

import os
import random
import shutil
from collections.abc import Iterator
from pathlib import Path

import gapindex
from bench.checks import check_answers, require_same
from bench.engines import Gapindex
from bench.lab import Lab
from bench.namings import NAMINGS, named_index
from bench.tables import Table, times
from bench.timing import race
from bench.workloads import CLASSES, microseconds, seeded

_ROUNDS = 7


def _copy(path: Path, to: Path) -> Path:
    shutil.rmtree(to, ignore_errors=True)
    shutil.copytree(path, to)
    os.sync()  # or the next commit would wait for the copy
    return to


def _add_and_delete(path: Path, naming: str, size: int) -> list[float]:
    """Milliseconds of each."""
    name_of, text = NAMINGS[naming], "static int added(void) { return 0; }"
    fresh, doomed = iter(range(size, size + _ROUNDS)), random.Random(1).sample(range(size), _ROUNDS)

    def add() -> None:
        changes = gapindex.add([text if naming == "row numbers" else (name_of(next(fresh)), text)], path)
        require_same("what was added", (changes.added, changes.replaced), (1, 0))

    def delete() -> None:
        require_same("what was deleted", gapindex.delete(name_of(doomed.pop()), path).deleted, 1)

    return [seconds * 1e3 for seconds in race({"add": add, "delete": delete}, _ROUNDS).values()]


def one_document(lab: Lab) -> Iterator[Table]:
    table = Table("one-document", ["corpus", "names", "documents", "add, ms", "delete, ms"])
    for name in lab.among("paragraphs"):
        whole = len(lab.gapindex(name).index)
        for naming in NAMINGS:
            for size in (whole // 100, whole // 10, whole):
                path = _copy(named_index(lab, name, naming, size), lab.scratch("changed"))
                table.rows.append([name, naming, size, *_add_and_delete(path, naming, size)])
    yield table


def updating(lab: Lab) -> Iterator[Table]:
    table = Table("update", ["corpus", "update after one file changed, s"])
    for name in lab.among("linux"):
        source, path = lab.source(name), _copy(lab.gapindex(name).path, lab.scratch("changed"))

        def change_and_update(source: Path = source, path: Path = path) -> None:
            os.utime(source / "kernel/fork.c")
            changes = gapindex.update(source, path, threads=2)
            require_same("what changed", (changes.added, changes.replaced, changes.deleted), (0, 1, 0))

        table.rows.append([name, race({"update": change_and_update}, 5)["update"]])
    yield table


def after_adds(lab: Lab) -> Iterator[Table]:
    table = Table("adds", ["corpus", "queries", "after 200 adds, µs", "compacted", "ratio"])
    for name in lab.among("gcide"):
        grown = _copy(lab.gapindex(name).path, lab.scratch("changed"))
        for row, text in enumerate(random.Random(1).sample(lab.texts(name), 200)):
            gapindex.add([(f"added {row}", text)], grown)
        gapindex.compact(compacted := _copy(grown, lab.scratch("compacted")))
        engines, work = {"grown": Gapindex(grown), "compacted": Gapindex(compacted)}, seeded(lab, name)
        for label in CLASSES:
            asks = work[label]
            check_answers(lab, name, asks, engines.values())
            took = microseconds({key: engine.counter(asks) for key, engine in engines.items()}, len(asks), 15)
            table.rows.append([name, label, *took.values(), times(took["grown"] / took["compacted"])])
    yield table
