"""Fuzzy words beside tantivy's, and the room that a stemmed index gives to its words."""

import operator
import random
from collections.abc import Iterator
from functools import partial

import tantivy

from bench.checks import require_same
from bench.engines import Tantivy
from bench.lab import Lab
from bench.tables import Table, lead
from bench.timing import run_all
from bench.workloads import microseconds


def _misspelt(terms: list[str], rng: random.Random) -> list[str]:
    words = rng.sample([term for term in terms if term.isascii() and term.isalpha() and 5 <= len(term) <= 12], 100)
    places = [rng.randrange(len(word)) for word in words]
    return [word[:at] + rng.choice("aeiost") + word[at + 1 :] for word, at in zip(words, places, strict=True)]


def fuzzy(lab: Lab) -> Iterator[Table]:
    table = Table("fuzzy", ["corpus", "edits", "gapindex, µs", "tantivy", "tantivy ÷ gapindex"])
    for name in lab.among("gcide", "linux"):
        ours, peer = lab.gapindex(name), lab.kept(Tantivy, name, "", Tantivy.build)
        terms = ours.index.terms()
        words = _misspelt([row["term"] for row in terms.to_pylist() if row["df"] >= 20], random.Random(1))
        for edits in (1, 2):
            texts = [f"{word}~{edits}" for word in words]
            queries = [tantivy.Query.fuzzy_term_query(peer.index.schema, "text", word, edits) for word in words]
            for text, query in zip(texts, queries, strict=True):
                require_same(text, *(lab.comparable(name, ids) for ids in (ours.ids(text), peer.ids_of(query))))
            runners = {
                "ours": partial(run_all, ours.count, texts),
                "search": partial(run_all, partial(peer.searcher.search, limit=1), queries),
                "aggregate": partial(
                    run_all,
                    operator.call,
                    [partial(peer.searcher.aggregate, query, {"hits": {"filter": "*"}}) for query in queries],
                ),
            }
            own, *theirs = microseconds(runners, len(words)).values()
            table.rows.append([name, edits, own, min(theirs), lead(min(theirs) / own)])
    yield table


def written_words(lab: Lab) -> Iterator[Table]:
    table = Table("written-words", ["corpus", "index", "whole folder, MB", "the words, MB", "their share"])
    kinds = {"adaptive, ids alone": {"codec": "adaptive"}, "default, with frequencies": {"detail": "freqs"}}
    for name in lab.among("kjv", "gcide", "linux"):
        for label, options in kinds.items():
            sizes = lab.gapindex(name, stemmer="english", **options).index.sizes()
            whole = sum(sizes.values())
            table.rows.append([name, label, whole / 1e6, sizes["words"] / 1e6, f"{sizes['words'] / whole:.1%}"])
    yield table
