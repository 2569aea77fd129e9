"""Stop words, weights, tokens, queries and batches, against BM25 written out in plain Python."""

import gzip
import json
import math
import random
from statistics import fmean

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gapindex
from gapindex import Field, Fuzzy, Phrase, Prefix, QueryError, Range, Term
from gapindex.query import statistics

WORDS = ["the", "of", "fig", "figs", "fog", "plum", "kiwi", "lime"]


@pytest.fixture(scope="module", params=["golomb", "adaptive", "changed"])
def built(request, tmp_path_factory):
    """A long text has a short title, so the stored block maxima would be too low for the title's scores."""
    rng, path, rows = random.Random(1), tmp_path_factory.mktemp("index"), []
    for number in range(3000):
        size = 60 if number // 400 % 2 else 2
        draw = lambda most: rng.choices(WORDS, [30, 20, 8, 4, 2, 3, 1, 0.1], k=rng.randint(0, most))  # noqa: E731
        rows.append({"text": draw(size), "title": draw(2 if size > 2 else 9), "n": number})
    records = [row | {"text": " ".join(row["text"]), "title": " ".join(row["title"])} for row in rows]
    options = {"detail": "positions", "fields": {"title": "text", "n": "number"}}
    if request.param != "changed":
        return gapindex.build(records, path, codec=request.param, **options), rows
    gapindex.build(records[:2500], path, **options)
    gapindex.add(records[2500:], path)
    gapindex.delete(list(map(str, range(0, 3000, 7))), path)
    return gapindex.open(path), [row for number, row in enumerate(rows) if number % 7]


def bm25(rows, column, *words):
    """Each word is a set of terms."""
    scores, mean = np.zeros(len(rows)), fmean(len(row[column]) for row in rows)
    for terms in words:
        tf = np.array([sum(token in terms for token in row[column]) for row in rows])
        df, lengths = np.count_nonzero(tf), np.array([len(row[column]) for row in rows])
        scores += math.log(1 + (len(rows) - df + 0.5) / (df + 0.5)) * tf / (tf + 1.2 * (0.25 + 0.75 * lengths / mean))
    return scores


def assert_ranks(index, wanted, scores, hits, **options):
    ids, found = index.rank(wanted, len(index), **options)
    assert sorted(ids.tolist()) == list(hits)
    np.testing.assert_allclose(found, scores[ids], rtol=1e-5)
    assert (order := list(zip((-found).tolist(), ids.tolist(), strict=True))) == sorted(order)
    for k in (1, 10, 200):
        best = index.rank(wanted, k, **options)
        assert (best[0].tolist(), best[1].tolist()) == (ids[:k].tolist(), found[:k].tolist())


@settings(max_examples=25)
@given(st.lists(st.sampled_from(WORDS), min_size=1, max_size=5), st.sampled_from([0, 0.3, 2, 50]), st.booleans())
def test_weights_and_stop_words(built, words, weight, stops):
    index, rows = built
    kept = [{word} for word in [word for word in words if not (stops and word in ("the", "of"))] or words]
    scores = bm25(rows, "text", *kept) + weight * bm25(rows, "title", *kept)
    for wanted in (" ".join(words), words):
        options = {"weights": {"title": weight}, "stopwords": "english" if stops else None}
        assert_ranks(index, wanted, scores, np.flatnonzero(scores), **options)


@pytest.mark.parametrize(
    ("query", "in_text", "in_title"),
    [
        (Term("fig") & ~Term("plum"), [{"fig"}], []),
        (Prefix("f") | Term("kiwi"), [{"fig", "figs", "fog"}, {"kiwi"}], []),
        (Fuzzy("fug", 1) & Phrase("the plum"), [{"fig", "fog"}, {"the"}, {"plum"}], []),
        (Term("lime") | Range("n", lt=300), [{"lime"}], []),
        (~Term("the"), [], []),
        (~(~Term("kiwi") & Term("of")) & Term("kiwi"), [{"kiwi"}, {"kiwi"}], []),
        (Term("plum") & Field("title", Prefix("fi")), [{"plum"}], [{"fig", "figs"}]),
    ],
)
def test_a_query_gives_its_hits_by_its_positive_words(built, query, in_text, in_title):
    (index, rows), hits = built, built[0].search(query).tolist()
    assert_ranks(index, query, bm25(rows, "text", *in_text) + bm25(rows, "title", *in_title), hits)
    scores = bm25(rows, "text", *in_text) + 3 * bm25(rows, "title", *in_text, *in_title)
    assert_ranks(index, query, scores, [id for id in hits if rows[id]["n"] > 99], weights={"title": 3}, where="n:>99")


def test_a_stemmed_prefix_counts_each_token_once(path):
    index = gapindex.build(
        ["evaluated evaluation other", "evaluating other others", "x"], path, detail="freqs", stemmer="english"
    )
    expected = index.rank("evaluate")[1].tolist()
    for query in (Prefix("evaluat"), Prefix("evaluating"), Fuzzy("evaluated"), Term("evaluates") & Term("other")):
        assert index.rank(query, stopwords=["other"])[1].tolist() == expected
    assert index.rank("evaluate others", stopwords=["other"])[1].tolist() != expected, "a stop word is not stemmed"


def test_stop_words_are_folded_and_may_have_several_tokens(tmp_path):
    texts = ["The fig", "won a plum", "Über York", "new kiwi"]
    for number, options in enumerate([{}, {"case_sensitive": True}, {"tokenizer": str.split}]):
        rank = gapindex.build(texts, tmp_path / str(number), detail="freqs", **options).rank
        assert rank("The Über plum", stopwords=["THE", "über"])[0].tolist() == [1]
        assert rank("Über plum", stopwords="german")[0].tolist() == [1]
        assert rank("new kiwi York", stopwords=iter(["new york", "kiwi"]))[0].tolist() == [2, 3]


def test_the_users_own_tokens(path):
    index = gapindex.build([["C++", "new york"], ["C", "york"]], path, detail="freqs")
    assert (index.rank(["new york", "c"])[0].tolist(), index.rank([])[0].tolist()) == ([0], [])


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"stopwords": "klingon"}, ValueError, "one of: .*english"),
        ({"stopwords": [1]}, TypeError, "list of str"),
        ({"weights": {"n": 2}}, QueryError, "only a text field"),
        ({"weights": {"titel": 2}}, QueryError, "its fields are title"),
        ({"weights": {"text": 2}}, QueryError, r"fields=\['text'\]"),
        ({"weights": {"title": -1}}, ValueError, "from 0"),
        ({"weights": {"title": math.nan}}, ValueError, "from 0"),
        ({"weights": ["title"]}, TypeError, "a dict"),
    ],
)
def test_bad_options(built, options, error, message):
    with pytest.raises(error, match=message):
        built[0].rank("fig", **options)


@pytest.mark.parametrize("threads", [1, 3])
def test_rank_many_is_a_loop_of_rank(built, threads):
    index, queries = built[0], ["the fig", ["plum"], "absent", Prefix("f"), ""] * 20
    options = {"k": 4, "where": '"of the"', "within": range(50, 2000), "stopwords": "english", "weights": {"title": 2}}
    labels = [f"q{number}" for number in range(100)]
    for given_as, keys in [(queries, range(100)), (pd.Series(queries, labels), labels)]:
        expected = [
            {"query": key, "rank": rank, "id": id, "name": index.names([id])[0], "score": score}
            for key, query in zip(keys, queries, strict=True)
            for rank, (id, score) in enumerate(zip(*index.rank(query, **options), strict=True), 1)
        ]
        assert index.rank_many(given_as, threads=threads, **options).to_pylist() == expected
    assert index.rank_many([]).shape == (0, 5)
    with pytest.raises(QueryError, match=r"query 'b': .*no letter"):
        index.rank_many({"a": "fig", "b": Term("?")})
    with pytest.raises(TypeError, match="query 1: "):
        index.rank_many(["fig", None])


@pytest.mark.parametrize(("name", "published_map"), [("cacm", 0.327), ("cranfield", 0.313)])
def test_the_recommended_set_up_does_as_well_as_bm25s(shared, path, name, published_map):
    folder = shared / "data" / "judged" / name
    with gzip.open(folder / "docs.jsonl.gz") as lines:
        texts = {record["id"]: f"{record.get('title', '')} {record['text']}" for record in map(json.loads, lines)}
    topics = dict(line.split("\t") for line in (folder / "topics.tsv").read_text().splitlines())
    hits = gapindex.build(texts, path, detail="freqs", stemmer="english").rank_many(
        topics, 1000, stopwords="english", k1=1.5
    )
    ir_measures = pytest.importorskip("ir_measures")  # Its scorer has no wheel for the emulated ARM Python.
    run = [ir_measures.ScoredDoc(row["query"], row["name"], row["score"]) for row in hits.to_pylist()]
    assert ir_measures.AP.calc_aggregate(ir_measures.read_trec_qrels(str(folder / "qrels.txt")), run) >= published_map


def test_pairs_name_their_queries():
    hits = gapindex.build(["fig", "q1"], detail="freqs").rank_many([("q1", "fig")])
    assert hits.select(["query", "id"]).to_pylist() == [{"query": "q1", "id": 0}]


def test_lengths_that_a_ranking_may_point_into_are_never_replaced(monkeypatch):
    snapshot = gapindex.build(["fig"], detail="freqs")._open().snapshot
    shared, read, quicker = statistics.Statistics(snapshot), statistics.read_lengths, []

    def overtaken(segment):
        monkeypatch.setattr(statistics, "read_lengths", read)
        quicker.append(shared.lengths(None))
        return read(segment)

    monkeypatch.setattr(statistics, "read_lengths", overtaken)
    assert shared.lengths(None) is quicker[0]
