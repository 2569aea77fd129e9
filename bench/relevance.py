"""How good the rankings are on judged collections, beside bm25s's."""

import gzip
import json
from collections.abc import Iterator
from pathlib import Path

import bm25s
import ir_measures
import Stemmer

import gapindex
from bench.lab import Lab
from bench.tables import Table

_K = 1000
_MEASURES = [ir_measures.AP, ir_measures.nDCG @ 10]
Run = list[ir_measures.ScoredDoc]


def _ours(texts: dict[str, str], topics: dict[str, str], path: Path, stemmer: str | None, **options: object) -> Run:
    with gapindex.build(texts, path, overwrite=True, detail="freqs", stemmer=stemmer) as index:
        hits = index.rank_many(topics, _K, **options).select(["query", "name", "score"])
    return list(map(ir_measures.ScoredDoc, *hits.to_pydict().values()))


def _bm25s(texts: dict[str, str], topics: dict[str, str]) -> Run:
    """This is the set-up of its README."""
    options, names = {"stopwords": "en", "stemmer": Stemmer.Stemmer("english"), "show_progress": False}, list(texts)
    (ranker := bm25s.BM25()).index(bm25s.tokenize(list(texts.values()), **options), show_progress=False)
    found = ranker.retrieve(bm25s.tokenize(list(topics.values()), **options), k=_K, show_progress=False)
    return [
        ir_measures.ScoredDoc(topic, names[row], float(score))
        for topic, rows, scores in zip(topics, *found, strict=True)
        for row, score in zip(rows, scores, strict=True)
    ]


def relevance(lab: Lab) -> Iterator[Table]:
    table = Table("relevance", ["collection", "set-up", "MAP", "nDCG@10"])
    for folder in sorted(lab.published.glob("judged/*")):
        with gzip.open(folder / "docs.jsonl.gz") as lines:
            texts = {record["id"]: f"{record.get('title', '')} {record['text']}" for record in map(json.loads, lines)}
        topics = dict(line.split("\t") for line in (folder / "topics.tsv").read_text().splitlines())
        judgements, path = list(ir_measures.read_trec_qrels(str(folder / "qrels.txt"))), lab.scratch("ours")
        runs = {
            "gapindex, no options": _ours(texts, topics, path, None),
            "gapindex, with the stemmer": _ours(texts, topics, path, "english"),
            "gapindex, recommended": _ours(texts, topics, path, "english", stopwords="english", k1=1.5),
            "bm25s, recommended": _bm25s(texts, topics),
        }
        for label, run in runs.items():
            scores = ir_measures.calc_aggregate(_MEASURES, judgements, run)
            table.rows.append([folder.name, label, *(f"{scores[measure]:.4f}" for measure in _MEASURES)])
    yield table
