"""gapindex, FTS5 and tantivy behind one interface, each set up for its best at boolean search.

`spell` turns an Ask into the engine's query, which `count` and `ids` take. `counter` gives the call that is timed.
"""

import operator
import shutil
import sqlite3
import timeit
from collections.abc import Callable, Iterable, Sized
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import tantivy

import gapindex
from bench.timing import run_all


class Ask(NamedTuple):
    """A query in no engine's syntax. An item is a word, a word and a star, or several words as a phrase."""

    operator: str  # AND or OR
    items: tuple[str, ...]
    without: tuple[str, ...] = ()


def _quoted(item: str) -> str:
    return f'"{item}"' if " " in item else item


def _spell_infix(ask: Ask) -> str:
    wanted = f" {ask.operator} ".join(map(_quoted, ask.items))
    return " NOT ".join([f"({wanted})", *ask.without]) if ask.without else wanted


def emptied(path: Path) -> Path:
    shutil.rmtree(path, ignore_errors=True)
    path.mkdir(parents=True)
    return path


def megabytes(folder: Path) -> float:
    return sum(file.stat().st_size for file in folder.rglob("*") if file.is_file()) / 1e6


class _InfixEngine:
    spell = staticmethod(_spell_infix)
    count: Callable[[str], int]

    def counter(self, asks: list[Ask]) -> Callable[[], object]:
        return partial(run_all, self.count, [self.spell(ask) for ask in asks])


class Gapindex(_InfixEngine):
    def __init__(self, path: Path, cache_mb: float = 0) -> None:
        self.path, self.index = path, gapindex.open(path, cache_mb=cache_mb)
        self.count, self.fetch = self.index.count, self.index.search

    @staticmethod
    def build(source: Any, path: Path, **options: Any) -> None:
        hidden = {"hidden": True} if isinstance(source, Path) and source.is_dir() else {}
        gapindex.build(source, path, overwrite=True, **{"threads": 2} | hidden | options).close()

    def ids(self, query: str) -> np.ndarray:
        return self.index.search(query)


class Fts5(_InfixEngine):
    def __init__(self, path: Path) -> None:
        self.path, self.db = path, sqlite3.connect(path / "index.db")
        self.db.executescript("PRAGMA locking_mode=EXCLUSIVE; PRAGMA mmap_size=2000000000; PRAGMA cache_size=-500000")

    @staticmethod
    def version() -> str:
        return sqlite3.sqlite_version

    @staticmethod
    def build(texts: list[str], path: Path, positions: bool = False, finished: bool = True) -> None:
        db = sqlite3.connect(emptied(path) / "index.db")
        db.executescript(f"""
            PRAGMA journal_mode=OFF; PRAGMA cache_size=-500000;
            CREATE VIRTUAL TABLE t USING fts5(text, content='', columnsize=0, detail={"full" if positions else "none"},
                                              tokenize='unicode61 remove_diacritics 0');
            INSERT INTO t(t, rank) VALUES ('hashsize', 500000000);
        """)
        with db:
            db.executemany("INSERT INTO t(rowid, text) VALUES (?, ?)", enumerate(texts))
        if finished:
            db.executescript("INSERT INTO t(t) VALUES ('optimize'); VACUUM")
        db.close()

    def count(self, query: str) -> int:
        return self.db.execute("SELECT count(*) FROM t(?)", (query,)).fetchone()[0]

    def fetch(self, query: str) -> Sized:
        return self.db.execute("SELECT rowid FROM t(?)", (query,)).fetchall()

    def ids(self, query: str) -> np.ndarray:
        (joined,) = self.db.execute("SELECT group_concat(rowid) FROM t(?)", (query,)).fetchone()
        return np.sort(np.fromstring(joined or "", int, sep=","))

    def terms(self) -> list[str]:
        self.db.execute("CREATE VIRTUAL TABLE IF NOT EXISTS temp.v USING fts5vocab(main, t, row)")
        return [term for (term,) in self.db.execute("SELECT term FROM v")]


class Tantivy:
    def __init__(self, path: Path) -> None:
        self.path, self.index = path, self.with_analyzer(tantivy.Index.open(str(path)))
        self.searcher = self.index.searcher()
        if self.searcher.num_segments != 1:
            raise RuntimeError("tantivy is at its best, and numbers documents in order, only with one segment")

    @staticmethod
    def version() -> str:
        return version("tantivy")

    @staticmethod
    def with_analyzer(index: tantivy.Index, stemmer: str | None = None) -> tantivy.Index:
        """Its default analyser, less the filter that drops words of 40 bytes or more."""
        words = tantivy.TextAnalyzerBuilder(tantivy.Tokenizer.simple()).filter(tantivy.Filter.lowercase())
        index.register_tokenizer("words", (words.filter(tantivy.Filter.stemmer(stemmer)) if stemmer else words).build())
        return index

    @classmethod
    def build(
        cls, texts: Iterable[str], path: Path, positions: bool = False, threads: int = 1, stemmer: str | None = None
    ) -> None:
        schema = tantivy.SchemaBuilder()
        schema.add_text_field("text", tokenizer_name="words", index_option="position" if positions else "basic")
        index = cls.with_analyzer(tantivy.Index(schema.build(), str(emptied(path))), stemmer)
        writer = index.writer(heap_size=2_000_000_000, num_threads=threads)  # so much that it never merges
        for text in texts:
            document = tantivy.Document()
            document.add_text("text", text)
            writer.add_document(document)
        writer.commit()
        writer.wait_merging_threads()

    @staticmethod
    def spell(ask: Ask) -> str:
        items = [f"text:/{item[:-1]}.*/" if item.endswith("*") else _quoted(item) for item in ask.items]
        return " ".join(
            [*("+" * (ask.operator == "AND") + item for item in items), *(f"-{word}" for word in ask.without)]
        )

    def count(self, query: str) -> int:
        """Without scoring, at a higher fixed cost."""
        parsed = self.index.parse_query(query, allow_regexes=True)
        return self.searcher.aggregate(parsed, {"hits": {"filter": "*"}})["hits"]["doc_count"]

    def count_by_search(self, query: str) -> int:
        """It must rank one hit."""
        return self.searcher.search(self.index.parse_query(query, allow_regexes=True), 1).count

    def counter(self, asks: list[Ask]) -> Callable[[], object]:
        return self.quickest_counter(list(map(self.spell, asks)))

    def quickest_counter(self, queries: list[str]) -> Callable[[], object]:
        """Each query is counted in the way that is quicker for it."""

        def seconds(call: Callable[[], int]) -> float:
            first = timeit.timeit(call, number=1)
            return first if first > 2e-3 else min(timeit.repeat(call, number=1, repeat=3))

        ways = ([partial(way, query) for way in (self.count, self.count_by_search)] for query in queries)
        return partial(run_all, operator.call, [min(calls, key=seconds) for calls in ways])

    def fetch(self, query: str, most: int | None = None) -> Sized:
        """Told how many hits to expect, it need not make room for all documents."""
        parsed = self.index.parse_query(query, allow_regexes=True)
        return self.searcher.search(parsed, max(1, self.count(query) if most is None else most), count=False).hits

    def ids(self, query: str) -> np.ndarray:
        return self.ids_of(self.index.parse_query(query, allow_regexes=True))

    def ids_of(self, query: tantivy.Query) -> np.ndarray:
        hits = self.searcher.search(query, max(1, self.searcher.search(query, 1).count)).hits
        return np.sort(np.array([address.doc for _, address in hits], int))
