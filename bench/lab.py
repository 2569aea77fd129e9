"""What the measurements share: corpora, indexes built once, a clock, and tables."""

import gc
import multiprocessing
import statistics
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from bench.corpora import lay_out
from bench.engines import Fts5, Gapindex, Tantivy
from gapindex.corpus import ReadOptions, open_source
from gapindex.native import cpu


@dataclass
class Table:
    key: str  # of its place in docs/benchmarks.md
    header: list[str]
    rows: list[list[Any]] = field(default_factory=list)

    def __str__(self) -> str:
        lines = [self.header, ["---"] * len(self.header), *self.rows]
        return "\n".join("| " + " | ".join(map(figure, line)) + " |" for line in lines)


def figure(value: Any) -> str:
    """Three significant digits."""
    if isinstance(value, float):
        return f"{value:,.0f}" if value >= 100 else f"{value:.1f}" if value >= 10 else f"{value:.2f}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def times(ratio: float) -> str:
    return f"{figure(ratio)}×"


def race(
    runners: Mapping[str, Callable[[], object]], rounds: int, between: Callable[[], None] = lambda: None
) -> dict[str, float]:
    """Each runner's median seconds. They take turns, so that a noisy moment hits them alike."""
    seconds: dict[str, list[float]] = {name: [] for name in runners}
    gc.freeze()  # a peer that makes many objects must not pay for walking the corpus's texts
    for _ in range(rounds):
        for name, run in runners.items():
            between()
            start = time.perf_counter()
            run()
            seconds[name].append(time.perf_counter() - start)
    return {name: statistics.median(each) for name, each in seconds.items()}


def apart(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call it in a fresh process."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


@contextmanager
def portable_kernels() -> Iterator[None]:
    before = cpu.kernels()
    cpu.allow_simd(False)
    try:
        yield
    finally:
        cpu.allow_simd(before == "avx2")


def require_same(what: str, *answers: Any) -> None:
    if not all(np.array_equal(answers[0], answer) for answer in answers[1:]):
        raise SystemExit(f"the engines disagree on {what}")


class Lab:
    def __init__(self, corpora: Path, work: Path, published: Path, quick: bool) -> None:
        self.corpora, self.work, self.published, self.quick = corpora, work, published, quick
        self.names = ["gcide"] if quick else ["kjv", "gcide", "linux"]
        self.rounds = 3 if quick else 5
        self.points: dict[str, dict[str, tuple[int, float]]] = {}  # by corpus and engine: bytes, seconds a query
        self._made: dict[tuple[Any, ...], Any] = {}

    def _once(self, make: Callable[[], Any], *key: Any) -> Any:
        if key not in self._made:
            self._made[key] = make()
        return self._made[key]

    def source(self, name: str) -> Path:
        return lay_out(name, self.corpora)

    def texts(self, name: str) -> list[str]:
        """The very texts that gapindex indexes, for the peers."""

        def read() -> list[str]:
            fields = (job().fields[0] for job in open_source(self.source(name), ReadOptions(hidden=True)).jobs())
            return [text.decode() if isinstance(text, bytes) else text.as_py() for texts in fields for text in texts]

        return self._once(read, name)

    def comparable(self, name: str) -> np.ndarray:
        """Which documents all engines cut into the same words: on linux, whose translations do not, the ASCII ones."""
        return self._once(
            lambda: np.array([name != "linux" or text.isascii() for text in self.texts(name)]), name, "ascii"
        )

    def gapindex(self, name: str, cache_mb: float = 0, **options: Any) -> Gapindex:
        path = self.work / "-".join([name, *(f"{option}={value}" for option, value in options.items())])
        self._once(lambda: Gapindex.build(self.source(name), path, **options), path)
        return Gapindex(path, cache_mb)

    def peers(self, name: str, positions: bool = False) -> tuple[Tantivy, Fts5]:
        def build(engine: Any) -> Any:
            path = self.work / f"{name}-{engine.__name__}-{positions}"
            engine.build(self.texts(name), path, positions)
            return engine(path)

        return self._once(lambda: (build(Tantivy), build(Fts5)), name, positions)
