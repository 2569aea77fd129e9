import warnings

import pytest
from models import inverted, lists_of, topical_texts, zipf_texts

import gapindex
from gapindex import GapindexWarning

TEXTS = {f"doc{row}": text for row, text in enumerate(topical_texts(3000))}


def assert_holds(path, texts):
    index = gapindex.open(path)
    index.check()
    names = index.names(range(len(index)))
    assert sorted(names) == sorted(texts)
    assert index.documents()["name"].to_pylist() == names
    assert lists_of(index) == inverted([texts[name] for name in names])
    return names


def test_a_reordered_index_is_smaller_and_takes_every_change(tmp_path, path):
    plain = gapindex.build(TEXTS, tmp_path / "plain", codec="adaptive")
    assert gapindex.build(TEXTS, path, codec="adaptive", reorder=True).info()["bytes"] < 0.9 * plain.info()["bytes"]
    order = assert_holds(path, TEXTS)
    assert order != list(TEXTS)

    gone, new = list(TEXTS)[::7], {"doc1": "fig", "new": "plum"}
    texts = {name: text for name, text in TEXTS.items() if name not in gone} | new
    gapindex.delete(gone, path)
    gapindex.add(new, path)
    order = [name for name in order if name in texts and name not in new] + list(new)
    assert assert_holds(path, texts) == order
    gapindex.compact(path)
    assert assert_holds(path, texts) == order
    with warnings.catch_warnings(action="ignore"):
        gapindex.compact(path, reorder=True)
    assert_holds(path, texts)


@pytest.mark.parametrize("codec", ["golomb", "adaptive"])
def test_where_it_does_not_pay_the_order_is_kept(tmp_path, path, codec):
    texts = zipf_texts(500, length=5)
    with pytest.warns(GapindexWarning, match="keep their order"):
        index = gapindex.build(texts, path, codec=codec, reorder=True)
    assert index.names(range(500)) == list(map(str, range(500)))
    assert index.info()["bytes"] == gapindex.build(texts, tmp_path / "plain", codec=codec).info()["bytes"]
    assert len(list(path.glob("segments/*"))) == 1
