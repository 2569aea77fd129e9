import re
import shutil
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from models import topical_texts, zipf_texts

import gapindex
from gapindex import QueryError
from gapindex.postings.compiled import blocks_decoded

TEXTS = zipf_texts(6000)
WORDS = [word for word, _ in Counter(" ".join(TEXTS).split()).most_common(300)]


class PlainBm25:
    def __init__(self, texts):
        self.counts = [Counter(text.split()) for text in texts]
        self.lengths = np.array([counts.total() for counts in self.counts])

    def scores(self, text, k1=1.2, b=0.75):
        total = np.zeros(len(self.counts))
        for word in text.split():
            tf = np.array([counts.get(word, 0) for counts in self.counts])
            df, held = np.count_nonzero(tf), tf > 0
            norm = k1 * (1 - b + b * self.lengths[held] / self.lengths.mean())
            total[held] += np.log(1 + (len(tf) - df + 0.5) / (df + 0.5)) * tf[held] / (tf[held] + norm)
        return total


PLAIN = PlainBm25(TEXTS)


@pytest.fixture(scope="module", params=["golomb", "adaptive", "changed"])
def index(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("index")
    if request.param != "changed":
        return gapindex.build(TEXTS, path, codec=request.param, detail="freqs")
    documents = [
        each
        for row, text in enumerate(TEXTS)
        for each in [(f"gone {row}", "w1 w9 " * 40)] * (row % 9 == 0) + [(str(row), text)]
    ]
    gapindex.build(documents[:5000], path, detail="positions")
    gapindex.add(documents[5000:], path)
    gapindex.delete([name for name, _ in documents if name.startswith("gone")], path)
    return gapindex.open(path)


@settings(max_examples=60)
@given(
    st.lists(st.sampled_from([*WORDS[:8] * 20, *WORDS, "absent"]), max_size=12).map(" ".join),
    st.sampled_from([1, 3, 10, 200]),
    st.sampled_from([None, "w2", "NOT w1", "absent"]),
    st.sampled_from([None, range(0, 6000, 5)]),
    st.sampled_from([(1.2, 0.75), (0, 0), (0.9, 0.4), (50, 1)]),
)
def test_scores_are_bm25s_and_pruning_changes_nothing(index, text, k, where, within, parameters):
    expected = PLAIN.scores(text, *parameters)
    allowed = index.search(where or "NOT absent", within=within)
    ids, scores = index.rank(text, len(index), where, within, *parameters)
    assert sorted(ids.tolist()) == allowed[expected[allowed] > 0].tolist()
    np.testing.assert_allclose(scores, expected[ids], rtol=1e-5)
    assert (ids == ids[np.lexsort((ids, -scores))]).all()
    best = index.rank(text, k, where, within, *parameters)
    assert [(each.dtype, each.tolist()) for each in best] == [
        (np.uint32, ids[:k].tolist()),
        (np.float32, scores[:k].tolist()),
    ]


@pytest.mark.usefixtures("kernels")
@pytest.mark.parametrize(("k1", "b"), [(1.2, 0.75), (0.4, 0.3), (3, 1)])
def test_pruning_over_many_windows_of_clustered_terms(path, k1, b):
    rng, count = np.random.default_rng(1), 70_000
    stretches = rng.choice([0, 0.1, 1, 1, 8], (12, count // 1000)).repeat(1000, axis=1)
    is_held = rng.random((12, count)) < stretches * 0.5 ** np.arange(1, 13)[:, None]
    tf = is_held * rng.geometric(0.6, (12, count))
    padding = rng.geometric(0.1, count)
    texts = [
        "".join(f"t{term} " * n for term, n in enumerate(row)) + "x " * more
        for row, more in zip(tf.T, padding, strict=True)
    ]
    index = gapindex.build(texts, path, detail="freqs")
    lengths, df = tf.sum(axis=0) + padding, is_held.sum(axis=1, keepdims=True)
    shares = np.log1p((count - df + 0.5) / (df + 0.5)) * tf / (tf + k1 * (1 - b + b * lengths / lengths.mean()))
    for size in [1, 2, 2, 3, 5, 10] * 8:
        terms, where = rng.integers(12, size=size), rng.choice([None, "t1"])
        text, expected = " ".join(f"t{term}" for term in terms), shares[terms].sum(axis=0)
        ids, scores = index.rank(text, count, where, k1=k1, b=b)
        assert sorted(ids.tolist()) == np.flatnonzero(expected * (is_held[1] if where else 1)).tolist()
        np.testing.assert_allclose(scores, expected[ids], rtol=1e-5)
        for k in (1, 10, 300):
            assert np.array_equal(index.rank(text, k, where, k1=k1, b=b), (ids[:k], scores[:k]))


def test_the_top_ten_are_those_of_bm25s(index):
    bm25s = pytest.importorskip("bm25s")
    peer = bm25s.BM25(k1=1.2, b=0.75, method="lucene")
    peer.index([text.split() for text in TEXTS], show_progress=False)
    for text in filter(None, TEXTS[:40]):
        ids, scores = index.rank(text)
        theirs = peer.get_scores(text.split())
        np.testing.assert_allclose([scores, theirs[ids]], [np.sort(theirs)[::-1][:10]] * 2, rtol=1e-4)


def test_a_common_word_is_only_looked_up(path):
    index = gapindex.build(
        ["rare " * (row % 5000 == 5) + "common " * (row % 3 != 1) for row in range(60_000)], path, detail="freqs"
    )
    start = blocks_decoded()
    assert len(index.rank("common rare", 3)[0]) == 3
    assert blocks_decoded() - start < 40


@pytest.mark.filterwarnings("ignore:`reorder`")
@pytest.mark.parametrize("route", ["build", "reorder", "compact"])
def test_block_maxima_are_as_documented(path, route):
    texts = [f"{text} {'pad ' * (row % 50)}" for row, text in enumerate(topical_texts(4000))]
    gapindex.build(texts, path, detail="freqs", codec="adaptive", reorder=route == "reorder")
    if route == "compact":
        gapindex.delete(list(map(str, range(0, 4000, 3))), path)
        gapindex.compact(path, reorder=True)
    index, data = gapindex.open(path), next(path.glob("segments/*/frequencies.bin")).read_bytes()
    assert any(path.glob("segments/*/permutation.bin")) == (route != "build")
    lengths, start, checked = index.documents()["length"].to_numpy(), 0, 0
    for row in index.terms().to_pylist():
        if row["df"] > 128 and row["frequency_nbytes"]:
            tf, ids = index.frequencies(row["term"]), index.postings(row["term"])
            shares = 255 * tf / (tf + 0.3 + 0.9 * lengths[ids] / lengths.mean())
            table = int.from_bytes(data[start + 1 : start + row["frequency_nbytes"]], "little")
            for block, highest in enumerate(np.maximum.reduceat(shares, range(0, len(ids), 128))):
                assert highest - 1e-3 < table >> block * (8 + data[start]) & 255 < highest + 1.001
                checked += 1
        start += row["frequency_nbytes"]
    assert checked > 20


def test_the_maxima_bound_scores_when_deletions_have_moved_the_mean(path):
    short = [f"{'w ' * (1 + row % 3 + (row == 9002))}{'x ' * (20 + row % 7)}" for row in range(10_000)]
    gapindex.build([*short, *[""] * 90_000], path, detail="freqs")
    gapindex.delete(list(map(str, range(10_000, 100_000))), path)
    assert gapindex.open(path).rank("w", 1)[0].tolist() == [9002]


def test_the_text_is_never_syntax(path):
    index = gapindex.build(["not this", "running shoes", "runs"], path, detail="freqs", stemmer="english")
    assert index.rank('NOT "run*" (')[0].tolist() == [0, 2, 1]
    assert len(index.rank("?!")[0]) == len(index.rank("this", 0)[0]) == 0


def test_a_format_1_index_ranks(tmp_path):
    for released in (Path(__file__).parents[1] / "fixtures").glob("format-1*.idx"):
        if (old := gapindex.open(released)).info()["detail"] != "docs":
            text = " ".join(old.terms()["term"].to_pylist()[::5])
            gapindex.compact(copy := shutil.copytree(released, tmp_path / released.name))
            assert np.array_equal(old.rank(text), gapindex.open(copy).rank(text))
            assert len(old.rank(text)[0])
    assert any(tmp_path.iterdir())


def test_what_cannot_be_ranked_says_why(path, index):
    with pytest.raises(QueryError, match='detail="freqs"'):
        gapindex.build(["a"], path).rank("a")
    for arguments in ({"k": -1}, {"b": 1.5}, {"k1": float("nan")}):
        with pytest.raises(ValueError, match=next(iter(arguments))):
            index.rank("w1", **arguments)


def test_the_largest_frequency_ranks_first(path):
    gapindex.build(["a a b", "a c", "a d e"], path, detail="freqs")
    gapindex.export_index(path, base := path.parent / "collection", format="pisa")
    np.memmap(f"{base}.freqs", np.uint32)[1] = 2**32 - 1
    assert gapindex.import_index(base, path.parent / "imported").rank("a")[0].tolist() == [0, 1, 2]


@pytest.mark.parametrize("commoner", ["informações", "informacao"])
def test_a_word_with_two_terms_ranks_all_that_search_finds(path, commoner):
    forms = ["informações", "informacao", "informação"]
    texts = [f"{form} " * (1 + row % 3) + "x " * (row % 7) for row, form in enumerate(forms * 60 + [commoner] * 99)]
    texts += ["x"] * 50
    gapindex.build([*texts[:200], "informação"], path, detail="freqs", stemmer="portuguese", fold_accents=True)
    gapindex.add(texts[200:], path)
    gapindex.delete("200", path)
    index = gapindex.open(path)
    ids, scores = index.rank("informação", k=len(texts))
    assert sorted(ids) == index.search("informação").tolist() == list(range(279))
    as_one_term = PlainBm25([re.sub(r"inf\w+", "word", text) for text in texts]).scores("word")
    assert scores == pytest.approx(as_one_term[ids], rel=1e-5)
    assert index.rank("informação", k=5)[0].tolist() == ids[:5].tolist()
