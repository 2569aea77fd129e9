"""What the measurements share: corpora, and indexes that are built once."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from bench import jvm
from bench.corpora import lay_out, read_texts
from bench.engines import Fts5, Gapindex, Tantivy
from bench.lucene import Lucene
from bench.timing import hide_from_collector
from gapindex.native import compiled as native


@contextmanager
def portable_kernels() -> Iterator[None]:
    native.allow_simd(False)
    try:
        yield
    finally:
        native.allow_simd(True)


@dataclass
class Lab:
    corpora: Path
    work: Path
    published: Path
    only: str | None = None  # the one corpus to measure
    baseline: Path | None = None  # a folder that holds another build of gapindex
    points: dict[str, dict[str, tuple[float, float]]] = field(default_factory=dict)  # for the plot
    _warnings: dict[Path, list[str]] = field(default_factory=dict)  # of each index that is built
    _made: dict[tuple[Any, ...], Any] = field(default_factory=dict)

    def among(self, *names: str) -> list[str]:
        return [name for name in names if self.only in (None, name)]

    def once(self, make: Callable[[], Any], *key: Any) -> Any:
        if key not in self._made:
            self._made[key] = make()
            hide_from_collector()
        return self._made[key]

    def scratch(self, name: str) -> Path:
        return self.work / f"scratch-{name}"

    def source(self, name: str) -> Path:
        return lay_out(name, self.corpora)

    def texts(self, name: str) -> list[str]:
        return self.once(lambda: read_texts(self.source(name)), "texts", name)

    def comparable(self, name: str, ids: np.ndarray) -> np.ndarray:
        """The ids of the documents that all engines cut into the same words: ASCII, with no terminal codes."""
        if name not in ("linux", "paragraphs"):
            return ids

        def find() -> np.ndarray:
            return np.array([text.isascii() and "\x1b" not in text for text in self.texts(name)])

        return ids[self.once(find, "comparable", name)[ids]]

    def _path(self, name: str, options: dict[str, Any]) -> Path:
        return self.work / "-".join([name, *(f"{option}={value}" for option, value in options.items())])

    def build(self, name: str, **options: Any) -> None:
        """Build anew the index that `gapindex` opens, so that a timed build also serves the queries."""
        path = self._path(name, options)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            Gapindex.build(self.source(name), path, **options)
        self._warnings[path] = [str(each.message) for each in caught if issubclass(each.category, UserWarning)]

    def warnings_of(self, name: str, **options: Any) -> list[str]:
        return self._warnings[self._path(name, options)]

    def gapindex(self, name: str, cache_mb: float = 0, **options: Any) -> Gapindex:
        if (path := self._path(name, options)) not in self._warnings:
            self.build(name, **options)
        return Gapindex(path, cache_mb)

    def peers(self, name: str, positions: bool = False) -> dict[str, Any]:
        kinds = {"tantivy": Tantivy, "Lucene": Lucene, "FTS5": Fts5}
        return {
            label: self.kept(kind, name, "positions" * positions, partial(kind.build, positions=positions))
            for label, kind in kinds.items()
            if kind is not Lucene or jvm.home()
        }

    def kept(self, kind: Any, name: str, variant: str, build: Callable[[list[str], Path], None]) -> Any:
        """A peer's index for queries, which stays beside the corpora from run to run."""
        path = self.corpora / "peers" / f"{kind.__name__.lower()}-{kind.version()}" / f"{name}-{variant}".rstrip("-")
        if not path.exists():
            build(self.texts(name), unfinished := path.with_suffix(".unfinished"))
            unfinished.rename(path)
        return self.once(partial(kind, path), path)
