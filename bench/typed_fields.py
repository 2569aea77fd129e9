"""Ranges, facets, sorting and stored rows, beside tantivy's fast fields and its store.

Each document gets a unique timestamp, a price and one of 1,000 keywords. The timestamps are tried in two orders,
since both engines gain when values rise with the ids.
"""

import random
from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import tantivy

from bench.checks import require_same
from bench.engines import Gapindex, Tantivy, emptied, megabytes
from bench.lab import Lab
from bench.tables import Table, lead
from bench.timing import run_all
from bench.workloads import bands, microseconds

_KINDS = {"time": "date", "price": "number", "tag": "keyword"}
_QUERIES = 30
_NEWEST = {"order_by_field": "time", "order": tantivy.Order.Desc, "count": False}


def _columns(count: int, order: str) -> dict[str, np.ndarray]:
    rng = np.random.default_rng(1)
    seconds = 1_400_000_000 + np.cumsum(rng.integers(1, 150, count))
    popularity = 1 / np.arange(1, 1001)
    return {
        "time": seconds if order == "rising" else rng.permutation(seconds),
        "price": np.round(rng.lognormal(3, 1, count), 2),
        "tag": np.array([f"tag{number}" for number in range(1000)])[
            rng.choice(1000, count, p=popularity / popularity.sum())
        ],
    }


def _build_tantivy(order: str, texts: list[str], path: Path) -> None:
    """The numbers are fast fields alone, which is all that its ranges need. A keyword is indexed too, as ours is."""
    schema = tantivy.SchemaBuilder()
    schema.add_text_field("text", stored=True, tokenizer_name="words", index_option="basic")
    schema.add_integer_field("time", fast=True)
    schema.add_float_field("price", fast=True)
    schema.add_text_field("tag", fast=True, tokenizer_name="raw", index_option="basic")
    writer = Tantivy.with_analyzer(tantivy.Index(schema.build(), str(emptied(path)))).writer(4_000_000_000, 1)
    for text, *values in zip(texts, *(each.tolist() for each in _columns(len(texts), order).values()), strict=True):
        document = tantivy.Document()
        document.add_text("text", text)
        document.add_integer("time", values[0])
        document.add_float("price", values[1])
        document.add_text("tag", values[2])
        writer.add_document(document)
    writer.commit()
    writer.wait_merging_threads()


def _without(folder: Path, pattern: str) -> float:
    return megabytes(folder) - sum(file.stat().st_size for file in folder.rglob(pattern)) / 1e6


class _Contest:
    def __init__(self, lab: Lab, name: str, order: str) -> None:
        texts, path = lab.texts(name), lab.scratch("typed")
        self.columns = _columns(len(texts), order)
        table = {**self.columns, "time": self.columns["time"].astype("datetime64[s]")}
        Gapindex.build(
            pa.table({"text": pa.array(texts, pa.large_string()), **table}), path, fields=_KINDS, store="text"
        )
        self.ours, self.theirs = (
            Gapindex(path),
            lab.kept(Tantivy, name, f"typed-{order}", partial(_build_tantivy, order)),
        )
        self.rng = random.Random(1)
        self.words = {band: self.rng.choices(bands(lab, name)[band], k=_QUERIES) for band in ("low", "mid", "common")}

    def range_of(self, field: str, share: float) -> tuple[str, str]:
        start = self.rng.uniform(0, 1 - share)
        ends = np.quantile(self.columns[field][::16], [start, start + share], method="nearest").tolist()
        ours = [datetime.fromtimestamp(end, UTC).isoformat() for end in ends] if field == "time" else ends
        return "{}:[{} TO {}]".format(field, *ours), "{}:[{} TO {}]".format(field, *ends)

    def ranges(self, field: str, share: float, band: str | None) -> list[Callable[[], object]]:
        words = [f"+{word} " for word in self.words[band]] if band else [""] * 5
        pairs = [[f"{word}+{each}" for each in self.range_of(field, share)] for word in words]
        ours, theirs = zip(*pairs, strict=True)
        require_same(f"ranges of {field}", list(map(self.ours.count, ours)), list(map(self.theirs.count, theirs)))
        return [partial(run_all, self.ours.count, ours), self.theirs.quickest_counter(list(theirs))]

    def facets(self) -> list[Callable[[], object]]:
        def ours(word: str) -> list[int]:
            return self.ours.index.facets("tag", word)["count"].to_pylist()

        def theirs(word: str) -> list[int]:
            found = self.theirs.searcher.aggregate(
                self.theirs.index.parse_query(word), {"t": {"terms": {"field": "tag"}}}
            )
            return [bucket["doc_count"] for bucket in found["t"]["buckets"]]

        return self._checked("facets", ours, theirs, self.words["mid"])

    def newest(self) -> list[Callable[[], object]]:
        def ours(word: str) -> list[int]:
            return self.ours.index.search(word, sort="-time", limit=10).tolist()

        def theirs(word: str) -> list[int]:
            return [
                hit.doc
                for _, hit in self.theirs.searcher.search(self.theirs.index.parse_query(word), 10, **_NEWEST).hits
            ]

        return self._checked("the newest", ours, theirs, self.words["mid"])

    def documents(self, distinct: int, calls: int) -> list[Callable[[], object]]:
        def theirs(ids: np.ndarray) -> list[Any]:
            return [self.theirs.searcher.doc(tantivy.DocAddress(0, each)) for each in ids.tolist()]

        tens = [np.array(self.rng.sample(range(len(self.ours.index)), 10), np.uint32) for _ in range(distinct)]
        found = self.ours.index.documents(tens[0])["text"].to_pylist()
        require_same("the stored texts", found, [document["text"][0] for document in theirs(tens[0])])
        return [partial(run_all, each, tens * (calls // distinct)) for each in (self.ours.index.documents, theirs)]

    @staticmethod
    def _checked(what: str, ours: Callable, theirs: Callable, words: list[str]) -> list[Callable[[], object]]:
        for word in words:
            require_same(f"{what} of {word}", ours(word), theirs(word))
        return [partial(run_all, each, words) for each in (ours, theirs)]

    def work(self, order: str) -> Iterator[tuple[str, int, list[Callable[[], object]]]]:
        for field in ("time", "price")[: 1 + (order == "shuffled")]:
            for share in (0.01, 0.5):
                for band in ("low", "mid", "common"):
                    yield f"a {band} word AND {share:.0%} of {field}", _QUERIES, self.ranges(field, share, band)
                yield f"{share:.0%} of {field} alone", 5, self.ranges(field, share, None)
        yield "the ten newest hits of a mid word", _QUERIES, self.newest()
        if order == "shuffled":
            yield "facets of a mid word's hits", _QUERIES, self.facets()
            yield "documents: the same ten again", 100, self.documents(1, 100)
            yield "documents: 100 sets of ten in turn", 100, self.documents(100, 100)
            yield "documents: 3,000 sets of ten in turn", 3000, self.documents(3000, 3000)


def typed_fields(lab: Lab) -> Iterator[Table]:
    speed = Table("typed-fields", ["corpus", "times", "work", "cache off, µs", "tantivy", "tantivy ÷ ours"])
    size = Table("typed-sizes", ["corpus", "times", "what is added", "MB", "tantivy", "tantivy ÷ ours"])
    for name in lab.among("gcide" if lab.only == "gcide" else "paragraphs"):
        plain = megabytes(lab.gapindex(name).path), _without(lab.kept(Tantivy, name, "", Tantivy.build).path, "*.store")
        for order in ("shuffled", "rising"):
            contest = _Contest(lab, name, order)
            for label, count, runners in contest.work(order):
                ours, theirs = microseconds(dict(enumerate(runners)), count).values()
                speed.rows.append([name, order, label, ours, theirs, lead(theirs / ours)])
            folders = {contest.ours.path: "stored-*", contest.theirs.path: "*.store"}
            ours, theirs = (_without(*each) - before for each, before in zip(folders.items(), plain, strict=True))
            size.rows.append([name, order, "the three fields", ours, theirs, lead(theirs / ours)])
        ours, theirs = (megabytes(folder) - _without(folder, pattern) for folder, pattern in folders.items())
        size.rows.append([name, "", "the stored text", ours, theirs, lead(theirs / ours)])
    yield speed
    yield size
