"""Memory and time as the input grows, up to the documented limits. Each build has a process of its own."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from functools import partial, reduce
from pathlib import Path
from typing import Any

import gapindex
from bench.engines import Gapindex
from bench.lab import Lab
from bench.tables import Table, times
from bench.timing import apart, race


def measured(work: Callable[[], object]) -> tuple[float, float]:
    start = time.perf_counter()
    work()
    seconds = time.perf_counter() - start
    # Not ru_maxrss, which a child inherits from the process that started it.
    (line,) = (line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith("VmHWM"))
    return seconds, int(line.split()[1]) / 1024


def _build_apart(source: Path, path: Path, **options: Any) -> tuple[float, float]:
    """Seconds and peak resident megabytes, the interpreter and its libraries included."""
    return apart(measured, partial(Gapindex.build, source, path, **options))


def memory(lab: Lab) -> Iterator[Table]:
    table, path = Table("memory", ["corpus", "memory_mb", "peak, MB"]), lab.scratch("ours")
    for name in lab.among("gcide", "linux", "paragraphs"):
        for memory_mb in (512, 128):
            _, peak = _build_apart(lab.source(name), path, memory_mb=memory_mb)
            if not gapindex.open(path).terms().equals(lab.gapindex(name).index.terms()):
                raise RuntimeError(f"memory_mb={memory_mb} changes the terms of {name}")
            table.rows.append([name, memory_mb, peak])
    yield table


def _count(path: Path, make: Callable[[int], Any], size: int) -> None:
    gapindex.open(path).count(make(size))


def _many_terms(count: int) -> str:
    return " OR ".join(f"a{number}" if number % 2 else "water" for number in range(count))


def _chained_terms(count: int) -> gapindex.Query:
    return reduce(gapindex.Query.__or__, map(gapindex.Term, _many_terms(count).split(" OR ")))


def _many_levels(count: int) -> str:
    return "(water OR NOT " * count + "fire" + ")" * count


def limits(lab: Lab) -> Iterator[Table]:
    table = Table(
        "limits", ["input", "a tenth, ms", "the limit, ms", "growth", "a tenth, peak MB", "the limit, peak MB"]
    )
    path = lab.gapindex("gcide").path

    def add_row(label: str, tenth: tuple[float, float], whole: tuple[float, float]) -> None:
        table.rows.append([label, tenth[0] * 1e3, whole[0] * 1e3, times(whole[0] / tenth[0]), tenth[1], whole[1]])

    for label, make, size in [
        ("100,000 terms as text", _many_terms, 100_000),
        ("100,000 Term objects", _chained_terms, 100_000),
        ("200 levels", _many_levels, 200),
    ]:
        add_row(label, *(apart(measured, partial(_count, path, make, each)) for each in (size // 10, size)))
    add_row(
        "a 1 GiB document",
        *(_build_apart(_one_document(lab, size), lab.scratch("ours")) for size in (2**30 // 10, 2**30)),
    )
    yield table


def _one_document(lab: Lab, size: int) -> Path:
    file, text = lab.work / f"document-{size}.txt", " ".join(lab.texts("kjv")).encode()
    if not file.exists():
        file.write_bytes((text * (size // len(text) + 1))[:size])
    return file


def _delay_of_interrupt(work: Callable[[], object], after: float) -> float:
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts out ignoring it
    threading.Timer(after, os.kill, (os.getpid(), signal.SIGINT)).start()
    due = time.perf_counter() + after
    try:
        while time.perf_counter() < due + 60:
            work()
    except KeyboardInterrupt:
        return time.perf_counter() - due
    raise RuntimeError("the interrupt was never answered")


def _slow_query(path: Path) -> None:
    gapindex.open(path, cache_mb=0).count(" OR ".join(["(the of)"] * 20_000))


def interrupts(lab: Lab) -> Iterator[Table]:
    table = Table("interrupts", ["Ctrl-C during", "longest wait of 4, ms"])
    build = partial(Gapindex.build, path=lab.scratch("ours"))
    for label, work in {
        "a build of linux": partial(build, lab.source("linux")),
        "a build of gcide, adaptive and reordered": partial(build, lab.source("gcide"), codec="adaptive", reorder=True),
        "a build of a 1 GiB document": partial(build, _one_document(lab, 2**30)),
        "a query of 40,000 common terms": partial(_slow_query, lab.gapindex("gcide").path),
    }.items():
        seconds = race({"whole": work}, 1)["whole"]
        table.rows.append(
            [label, 1e3 * max(apart(_delay_of_interrupt, work, seconds * step / 10) for step in (1, 3, 5, 7))]
        )
    yield table
