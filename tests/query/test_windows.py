"""Queries on an index so large that they take several windows, which threads may share."""

import os
import pickle
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import cache, reduce

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gapindex
from gapindex.postings.compiled import blocks_decoded

SIZE = 400_003
WORDS = ["a", "b", "c", "da", "db", "e", "rare"]


@cache
def tokens():
    """Each document has six words. `e` is crowded into two stretches, and a few documents have no price."""
    rng = np.random.default_rng(1)
    found = rng.choice(7, (SIZE, 6), p=[0.6, 0.3, 0.06, 0.03, 0.0095, 0, 0.0005])
    found[1000:9000, 2] = found[-70_000:-300, 4] = 5
    return found


def price():
    ids = np.arange(SIZE)
    return np.ma.masked_array(ids * 7919 % 1000, ids % 11 == 0)


@pytest.fixture(scope="module", params=["golomb", "adaptive", "changed"])
def built(request, tmp_path_factory):
    """Give the index's path, and the rows of its live documents."""
    path, live = tmp_path_factory.mktemp("index"), np.arange(SIZE)
    text = pc.binary_join_element_wise(*(pa.array(WORDS).take(column) for column in tokens().T), " ")
    table = pa.table({"text": text, "price": price(), "row": live})
    options = {"detail": "positions", "fields": {"price": "number", "row": "number"}}
    if request.param != "changed":
        return gapindex.build(table, path, codec=request.param, **options).path, live
    gapindex.build(table[:300_000], path, **options)
    gapindex.add(table[300_000:], path)
    gapindex.delete(list(map(str, live[::37])), path)
    return path, np.delete(live, np.s_[::37])


@cache
def places(word):
    return np.isin(tokens(), [number for number, each in enumerate(WORDS) if each.startswith(word.rstrip("*"))])


def phrase(words):
    """Only the last word may be a prefix."""
    found = reduce(np.logical_and, (places(word)[:, at : 7 - len(words) + at] for at, word in enumerate(words)))
    return '"{}"{}'.format(" ".join(words).rstrip("*"), "*" * words[-1].endswith("*")), found.any(1)


def near(one, other, distance):
    pairs = [(i, j) for i in range(6) for j in range(6) if 0 < abs(i - j) <= distance + 1]
    return f"{one} NEAR/{distance} {other}", reduce(
        np.logical_or, (places(one)[:, i] & places(other)[:, j] for i, j in pairs)
    )


words, leaves = st.sampled_from(WORDS), st.sampled_from([*WORDS, "d*"])
queries = st.recursive(
    leaves.map(lambda word: (word, places(word).any(1)))
    | st.builds(lambda start, last: phrase([*start, last]), st.lists(words, min_size=1, max_size=3), leaves)
    | st.builds(near, leaves, leaves, st.integers(0, 2))
    | st.integers(0, 1000).map(lambda most: (f"price:<{most}", (price() < most).filled(False)))
    | st.integers(0, SIZE).map(lambda least: (f"row:>={least}", np.arange(SIZE) >= least)),
    lambda inner: (
        st.builds(lambda one, other: (f"({one[0]}) AND ({other[0]})", one[1] & other[1]), inner, inner)
        | st.builds(lambda one, other: (f"({one[0]}) OR ({other[0]})", one[1] | other[1]), inner, inner)
        | inner.map(lambda one: (f"NOT ({one[0]})", ~one[1]))
    ),
    max_leaves=4,
)


@pytest.mark.usefixtures("kernels")
@settings(max_examples=40)
@given(queries, st.sampled_from([1, 10, 3000, 200_000]))
def test_any_threads_and_any_limit_give_numpys_answer(built, query, limit):
    (path, live), (text, is_hit) = built, query
    expected = np.flatnonzero(is_hit[live])
    for index in (gapindex.open(path, cache_mb=0), gapindex.open(path, threads=3)):
        assert index.count(text) == len(expected), text
        assert np.array_equal(index.search(text), expected), text
        assert np.array_equal(index.search(text, limit=limit), expected[:limit]), text
    assert index.count_many([text, "a", text]).tolist()[::2] == [len(expected)] * 2


@settings(max_examples=25)
@given(
    st.lists(words, min_size=1, max_size=5),
    st.sampled_from([1, 10, 1000]),
    st.sampled_from([None, "c", "NOT e", '"a b"']),
)
def test_threads_rank_alike_though_most_scores_tie(built, text, k, where):
    text, (path, _) = " ".join(text), built
    ids, scores = gapindex.open(path).rank(text, SIZE, where)  # With room for every hit, nothing is pruned.
    for threads in (1, 2, 5):
        found = gapindex.open(path, threads=threads).rank(text, k, where)
        assert (found[0].tolist(), found[1].tolist()) == (ids[:k].tolist(), scores[:k].tolist())


@pytest.mark.parametrize("query", ["a b", '"a b"', "a OR b", "a NEAR/1 b", "a", "b -c"])
def test_a_limit_spares_the_later_blocks(built, query):
    index, decoded = gapindex.open(built[0], cache_mb=0), []
    for limit in (None, 10):
        start = blocks_decoded()
        index.search(query, limit=limit)
        decoded.append(blocks_decoded() - start)
    assert 0 < 50 * decoded[1] < decoded[0]


def helpers():
    return [thread for thread in threading.enumerate() if thread.name == "gapindex helper"]


def test_helpers_start_only_when_asked_for_and_end_when_idle(built):
    for thread in helpers():
        thread.join()
    gapindex.open(built[0]).count('"a b"')
    assert not helpers()
    pickle.loads(pickle.dumps(gapindex.open(built[0], threads=3))).count('"a b"')
    assert len(helpers()) == 2


def test_ctrl_c_as_a_helper_starts_does_not_lose_it(built, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    for thread in helpers():
        thread.join()
    index = gapindex.open(built[0], threads=2)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(threading.Thread, "start", interrupt)
        index.count('"a b"')
    index.count('"a b"')
    assert len(helpers()) == 1


def test_the_users_threads_may_share_the_helpers(built):
    index = gapindex.open(built[0], threads=2)
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(index.count, ['"a b"'] * 24)) == {phrase(["a", "b"])[1][built[1]].sum()}


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_gets_helpers_of_its_own(built):
    index = gapindex.open(built[0], threads=2)
    expected = index.count('"a b"')
    if not (child := os.fork()):
        os._exit(index.count('"a b"') != expected or len(helpers()) != 1)
    assert os.waitpid(child, 0)[1] == 0


@pytest.mark.parametrize("threads", [0, -1, 1.5, 5000])
def test_threads_are_checked(built, threads):
    with pytest.raises((ValueError, TypeError), match="threads"):
        gapindex.open(built[0], threads=threads)


def test_a_very_long_document_keeps_its_exact_length(path):
    lengths = np.array([65_534, 65_535, 65_536, 200_000, 3])
    index = gapindex.build(["w " + "x " * (length - 1) for length in lengths], path, detail="freqs")
    ids, scores = index.rank("w")
    expected = np.log1p(0.5 / 5.5) / (1 + 1.2 * (0.25 + 0.75 * lengths / lengths.mean()))
    assert ids.tolist() == [4, 0, 1, 2, 3]
    np.testing.assert_allclose(scores, expected[ids], rtol=1e-6)


def test_long_documents_are_confirmed_in_batches(path):
    """About half of the documents match, and a block's positions are so many that a batch has only two blocks."""
    rng = np.random.default_rng(2)
    texts = ["a x y b x y " * 1500 + ending for ending in rng.choice(["a b", "a x b", "b"], 700)]
    index = gapindex.build(texts, path, detail="positions")
    for query, endings in [('"a b"', ("a b",)), ("a NEAR/1 b", ("a b", "a x b")), ('"a b"*', ("a b",))]:
        matches = np.array([text.endswith(endings) for text in texts])
        assert index.search(query).tolist() == np.flatnonzero(matches).tolist()
        assert index.search(f"a NOT ({query})").tolist() == np.flatnonzero(~matches).tolist()
