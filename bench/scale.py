"""Memory and time as the input grows, up to the documented limits. Each build has a process of its own."""

import json
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from functools import partial, reduce
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

import gapindex
from bench.lab import Lab, Table, apart, race, require_same, times


def _measured(work: Callable[[], object]) -> tuple[float, float]:
    start = time.perf_counter()
    work()
    seconds = time.perf_counter() - start
    # Not ru_maxrss, which a child inherits from the process that started it.
    (line,) = (line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith("VmHWM"))
    return seconds, int(line.split()[1]) / 1024


def _build_apart(source: Path, path: Path, **options: Any) -> tuple[float, float]:
    """Seconds and peak resident megabytes, the interpreter and its libraries included."""
    return apart(_measured, partial(gapindex.build, source, path, overwrite=True, hidden=True, threads=2, **options))


def _ten_times_gcide(lab: Lab) -> Path:
    file = lab.work / "gcide-10.jsonl"
    with file.open("w") as out:
        for copy in range(10):
            out.writelines(
                json.dumps({"id": f"{copy}-{row}", "text": text}) + "\n" for row, text in enumerate(lab.texts("gcide"))
            )
    return file


def _short_documents(lab: Lab, count: int) -> Path:
    """Eight words each, from a vocabulary of a million with a Zipf-like law."""
    import pyarrow.compute as pc

    file, rng = lab.work / "short.parquet", np.random.default_rng(1)
    with pq.ParquetWriter(file, pa.schema([("id", pa.int64()), ("text", pa.string())])) as writer:
        for first in range(0, count, 250_000):
            words = [pa.array((1e6 ** rng.random(250_000)).astype(int)).cast(pa.string()) for _ in range(8)]
            writer.write_table(
                pa.table({"id": np.arange(first, first + 250_000), "text": pc.binary_join_element_wise(*words, " ")})
            )
    return file


def memory(lab: Lab) -> Iterator[Table]:
    table = Table("memory", ["corpus", "memory_mb", "documents", "postings", "build, s", "peak, MB", "index, MB"])
    path, larger = lab.work / "scratch/ours", _ten_times_gcide(lab)
    for label, source, memory_mb in [
        ("linux", lab.source("linux"), 512),
        ("linux", lab.source("linux"), 128),
        ("gcide", lab.source("gcide"), 128),
        ("gcide × 10", larger, 128),
        ("gcide", lab.source("gcide"), 512),
        ("gcide × 10", larger, 512),
        ("short documents", _short_documents(lab, 20_000_000), 512),
        ("linuxdoc", lab.source("linuxdoc"), 512),
    ]:
        runs = [_build_apart(source, path, memory_mb=memory_mb) for _ in range(3)]
        facts = gapindex.open(path).info()
        if label == "linux":
            require_same(
                "spilled lists",
                *(next(each.glob("*/*/postings.bin")).read_bytes().hex() for each in (path, lab.gapindex(label).path)),
            )
        measured = sorted(seconds for seconds, _ in runs)[1], max(peak for _, peak in runs)
        table.rows.append(
            [label, memory_mb, facts["documents"], facts["stored_postings"], *measured, facts["bytes"] / 1e6]
        )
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
        add_row(label, *(apart(_measured, partial(_count, path, make, each)) for each in (size // 10, size)))
    add_row(
        "a 1 GiB document",
        *(_build_apart(_one_document(lab, size), lab.work / "scratch/ours") for size in (2**30 // 10, 2**30)),
    )
    yield table


def _one_document(lab: Lab, size: int) -> Path:
    file, text = lab.work / "document.txt", " ".join(lab.texts("kjv")).encode()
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
    build = partial(gapindex.build, path=lab.work / "scratch/ours", overwrite=True, threads=2)
    for label, work in {
        "a build of linux": partial(build, lab.source("linux")),
        "the same, adaptive and reordered": partial(build, lab.source("linux"), codec="adaptive", reorder=True),
        "a build of a 1 GiB document": partial(build, _one_document(lab, 2**30)),
        "a query of 40,000 common terms": partial(_slow_query, lab.gapindex("gcide").path),
    }.items():
        seconds = race({"whole": work}, 1)["whole"]
        table.rows.append(
            [label, 1e3 * max(apart(_delay_of_interrupt, work, seconds * step / 10) for step in (1, 3, 5, 7))]
        )
    yield table
