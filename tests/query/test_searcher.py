import random
import sqlite3

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from models import as_object, as_set, as_text, query_trees, random_texts, zipf_texts

import gapindex
from gapindex import Phrase
from gapindex.postings.compiled import blocks_decoded

TEXTS = random_texts(5000)


@pytest.fixture(scope="module", params=["golomb", "adaptive", "changed"])
def built(request, tmp_path_factory):
    """An index whose live documents are TEXTS; when changed, in two segments that both have holes."""
    path = tmp_path_factory.mktemp("index")
    if request.param != "changed":
        return gapindex.build(TEXTS, path, codec=request.param, detail="positions").path
    documents = []
    for row, text in enumerate(TEXTS):
        documents += [(f"gone {row}", "rare all absent")] * (row % 7 == 0) + [(str(row), text)]
    gapindex.build(documents[:4000], path, detail="positions")
    gapindex.add(documents[4000:], path)
    gapindex.delete([name for name, _ in documents if name.startswith("gone")], path)
    return path


@pytest.mark.usefixtures("kernels")
@settings(max_examples=80)
@given(query_trees(phrases=True), st.sampled_from([1, 3, 400]))
def test_random_queries_against_sets(built, tree, step):
    expected = sorted(as_set(tree, TEXTS))
    uncached, cached = gapindex.open(built, cache_mb=0), gapindex.open(built)
    for index in (uncached, cached, cached, cached):
        assert index.search(as_text(tree)).tolist() == expected
        assert index.count(as_object(tree)) == len(expected)
        assert index.search(as_object(tree), within=range(0, 5000, step)).tolist() == [
            i for i in expected if i % step == 0
        ]
    assert uncached.search(as_text(tree), limit=step).tolist() == expected[:step]


def test_within_takes_ids_in_any_order_and_checks_them(built):
    index = gapindex.open(built)
    assert index.search("all", within=[4999, 3, 3]).tolist() == [3, 4999]
    assert index.count("NOT absent", within=[]) == len(index.search("all", limit=0)) == 0
    with pytest.raises(ValueError, match="id 5000 at position 1"):
        index.search("all", within=[1, 5000])


@pytest.mark.usefixtures("kernels")
@pytest.mark.parametrize(
    "query", ["rare common", "common rare", "dense rare", "rare -common", "rare (common OR dense)"]
)
def test_a_rare_term_makes_a_common_one_skip(path, query):
    texts = [("rare " * (row % 20_000 == 5)) + ("common " * (row % 5 == 0)) + "dense" for row in range(60_000)]
    gapindex.build(texts, path)
    index = gapindex.open(path, cache_mb=0)
    start = blocks_decoded()
    index.search("common")
    assert blocks_decoded() - start == 94
    index.search(query)
    assert blocks_decoded() - start - 94 == 1 + 3


def test_the_cache_holds_lists_that_recur_and_stays_within_its_bound(path):
    gapindex.build(zipf_texts(3000), path)
    index = gapindex.open(path, cache_mb=0.02)
    decoded = []
    for _ in range(3):
        start = blocks_decoded()
        index.search("w1")
        decoded.append(blocks_decoded() - start)
    assert decoded[0] == decoded[1] > decoded[2] == 0
    index.search("w1")[:] = 0
    assert index.search("w1").any()
    for term in index.terms()["term"].to_pylist()[:300]:
        index.search(f"{term} {term}")
        assert 0 < index._open().cache.nbytes <= 0.02 * 2**20


@pytest.mark.usefixtures("kernels")
def test_phrases_and_frequencies_against_fts5(path):
    texts = [*zipf_texts(1500), "w1 w2 " * 900, "w2 " * 70_000 + "w1 w3"]
    index = gapindex.build(texts, path, detail="positions")
    peer = sqlite3.connect(":memory:")
    peer.execute("CREATE VIRTUAL TABLE t USING fts5(text)")
    peer.executemany("INSERT INTO t(rowid, text) VALUES (?, ?)", enumerate(texts))
    rng = random.Random(1)
    for words in (text.split()[rng.randrange(3) :][: rng.randrange(2, 6)] for text in texts[::5] + texts[-2:]):
        for query in [f'"{" ".join(words)}"', f'"{" ".join(words)}"*'] * bool(words):
            assert index.search(query).tolist() == [row for (row,) in peer.execute("SELECT rowid FROM t(?)", [query])]
    peer.close()
    for term in ("w1", "w2", "w77", "none"):
        counts = np.array([text.split().count(term) for text in texts])
        assert index.frequencies(term).tolist() == counts[index.postings(term)].tolist()
    assert index.documents()["length"].to_pylist() == [len(text.split()) for text in texts]


def test_with_positions_a_word_that_splits_matches_exactly(path):
    texts = ["spin_lock 图书馆", "lock spin 书馆的图书", "spin locks"]
    index = gapindex.build(texts, path, detail="positions")
    for query in ("spin_lock", '"spin lock"', Phrase("spin", "lock"), "图书馆", '"lock 图"'):
        assert index.search(query).tolist() == [0]
    assert index.search("spin_lo*").tolist() == [0, 2]


def test_a_phrase_never_spans_fields(path):
    records = [{"title": "big spin", "body": "lock 图"}, {"title": "spin lock", "body": None}]
    index = gapindex.build(records, path, text_field=["title", "body"], detail="positions")
    assert (index.search('"spin lock"').tolist(), index.count("spin lock")) == ([1], 2)


def test_a_phrase_that_ends_in_a_wide_prefix_reads_each_list_once(path):
    log = "\n".join(f"request r{number:06} ok" for number in range(5000))
    index = gapindex.build([log, "r1 request", "request r9"], path, detail="positions")
    start = blocks_decoded()
    assert index.search('"request r"*').tolist() == [0, 2]
    assert blocks_decoded() - start < 2.1 * 5000
