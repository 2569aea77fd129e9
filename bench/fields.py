"""Counts in a field and with NEAR, beside FTS5 and tantivy. A document's first line is its title."""

import random
import sqlite3
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import pyarrow as pa
import tantivy

from bench.checks import require_same
from bench.engines import Fts5, Gapindex, Tantivy, emptied
from bench.lab import Lab
from bench.tables import Table, lead
from bench.timing import run_all
from bench.workloads import microseconds, passages, running_words

# As gapindex, FTS5 and tantivy spell them. tantivy's slop has an order, so it takes both.
_FORMS = {
    "a NEAR/3 b": ("{0} NEAR/3 {1}", "text: NEAR({0} {1}, 3)", 'text:"{0} {1}"~3 text:"{1} {0}"~3'),
    "title:a title:b": ("title:({0} {1})", "title: ({0} {1})", "+title:{0} +title:{1}"),
    "title:a b": ("title:{0} {1}", "title: {0} AND text: {1}", "+title:{0} +text:{1}"),
}


def _titles(texts: list[str]) -> list[str]:
    return [text.partition("\n")[0] for text in texts]


def _build_fts5(texts: list[str], path: Path) -> None:
    db = sqlite3.connect(emptied(path) / "index.db")
    db.executescript("""
        PRAGMA journal_mode=OFF; PRAGMA cache_size=-500000;
        CREATE VIRTUAL TABLE t USING fts5(title, text, content='', columnsize=0,
                                          tokenize='unicode61 remove_diacritics 0');
        INSERT INTO t(t, rank) VALUES ('hashsize', 500000000);
    """)
    with db:
        rows = zip(range(len(texts)), _titles(texts), texts, strict=True)
        db.executemany("INSERT INTO t(rowid, title, text) VALUES (?, ?, ?)", rows)
    db.executescript("INSERT INTO t(t) VALUES ('optimize')")
    db.close()


def _build_tantivy(texts: list[str], path: Path) -> None:
    schema = tantivy.SchemaBuilder()
    for field in ("title", "text"):
        schema.add_text_field(field, tokenizer_name="words", index_option="position")
    writer = Tantivy.with_analyzer(tantivy.Index(schema.build(), str(emptied(path)))).writer(4_000_000_000, 1)
    for title, text in zip(_titles(texts), texts, strict=True):
        writer.add_document(tantivy.Document(title=title, text=text))
    writer.commit()
    writer.wait_merging_threads()


def fields(lab: Lab) -> Iterator[Table]:
    table = Table("fields", ["corpus", "queries", "cache off, µs", "FTS5", "tantivy", "faster peer ÷ cache off"])
    for name in lab.among("kjv", "gcide", "paragraphs"):
        texts, rng, path = lab.texts(name), random.Random(1), lab.scratch("fields")
        Gapindex.build(pa.table({"title": _titles(texts), "text": texts}), path, fields="title", detail="positions")
        engines = [Gapindex(path), lab.kept(Fts5, name, "fields", _build_fts5)]
        engines.append(lab.kept(Tantivy, name, "fields", _build_tantivy))
        pairs = [(a, b) for a, _, b in running_words(passages(texts, rng, 8), rng, 3) if a != b]
        pairs = pairs[: 30 if name == "paragraphs" else None]  # FTS5 would take minutes
        for label, spellings in _FORMS.items():
            work = [[spelling.format(*pair) for pair in pairs] for spelling in spellings]
            for ours, theirs in zip(work[0][::5], work[1][::5], strict=True):
                require_same(f"{ours} in {name}", engines[0].ids(ours), engines[1].ids(theirs))
            counts = [list(map(engine.count, queries)) for engine, queries in zip(engines, work, strict=True)]
            require_same(f"the counts of {label} in {name}", *counts)
            runners = {each: partial(run_all, engines[each].count, work[each]) for each in (0, 1)}
            took = list(microseconds(runners | {2: engines[2].quickest_counter(work[2])}, len(pairs)).values())
            table.rows.append([name, label, *took, lead(min(took[1:]) / took[0])])
    yield table
