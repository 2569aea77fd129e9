"""The ten best documents under BM25, beside Lucene, PISA and bm25s."""

import random
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

import gapindex
from bench import jvm
from bench.engines import megabytes
from bench.lab import Lab
from bench.lucene import Lucene
from bench.rankers import Bm25s, Pisa
from bench.tables import Table, lead
from bench.timing import run_all
from bench.workloads import microseconds, passages, published, running_words, warm_java

_K = 10
_PEERS = ["Lucene", "bm25s", "PISA"]


def _check(index: gapindex.Index, texts: list[str], runners: dict[str, Any]) -> None:
    """The scores must be bm25s's. Lucene rounds lengths and PISA has another idf, so they need only come close."""
    best = [index.rank(text, _K) for text in texts]
    for (_, ours), theirs in zip(best, runners["bm25s"]()[1], strict=True):
        np.testing.assert_allclose(ours, theirs[theirs > 0], rtol=1e-4)
    found = {"PISA": set(runners["maxscore"]())}
    if "Lucene" in runners:
        found["Lucene"] = set(index.names([hit.doc for top in runners["Lucene"]() for hit in top.scoreDocs]))
    names = set(index.names(np.concatenate([ids for ids, _ in best])))
    for peer, theirs in found.items():
        if len(names & theirs) < 0.6 * len(names):
            raise RuntimeError(f"{peer} has only {len(names & theirs)} of our {len(names)} best documents")


def top_ten(lab: Lab) -> Iterator[Table]:
    table = Table("top-ten", ["corpus", "queries", "gapindex, µs", *_PEERS, *(f"{peer} ÷ gapindex" for peer in _PEERS)])
    sizes = Table("top-ten-sizes", ["corpus", "gapindex, MB", *_PEERS, "smallest peer ÷ gapindex"])
    for name in lab.among("gcide", "paragraphs"):
        ours, rng = lab.gapindex(name, detail="freqs"), random.Random(1)
        pisa = lab.kept(Pisa, name, "", lambda _, path, index=ours.path: Pisa.build(index, path))
        bm25s = Bm25s(pisa.path / "inv")
        lucene = jvm.home() and lab.kept(Lucene, name, "ranks", partial(Lucene.build, ranks=True))
        size, theirs = megabytes(ours.path), [lucene and megabytes(lucene.path), bm25s.megabytes(), pisa.megabytes()]
        sizes.rows.append([name, size, *theirs, lead(min(filter(None, theirs)) / size)])
        work = {label: [ask.items for ask in asks] for label, asks in published(lab).items() if label.endswith("OR")}
        work["ten running words"] = running_words(passages(lab.texts(name), rng, 11), rng, 10)
        for label, queries in work.items():
            texts = [" ".join(words) for words in queries]
            runners = {"ours": partial(run_all, ours.index.rank, texts), "bm25s": bm25s.ranker(texts, _K)}
            runners |= {algorithm: pisa.ranker(texts, _K, algorithm) for algorithm in Pisa.ALGORITHMS}
            if lucene:
                runners["Lucene"] = lucene.ranker(texts, _K)
                warm_java(lab, lucene, runners["Lucene"])
            _check(ours.index, texts, runners)
            took = microseconds(runners, len(texts))
            theirs = [took.get("Lucene"), took["bm25s"], min(took[algorithm] for algorithm in Pisa.ALGORITHMS)]
            leads = [each and lead(each / took["ours"]) for each in theirs]
            table.rows.append([name, label, took["ours"], *theirs, *leads])
    yield table
    yield sizes
