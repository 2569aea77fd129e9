"""Indexes and lists that releases stored. Never make these again: every later release must read them as they are."""

import json
import pickle
import shutil
from pathlib import Path

import pytest
from compatibility.released import IDS, LISTS, PICKLED
from models import inverted, lists_of

import gapindex
from gapindex import PostingList
from gapindex.store import manifest
from gapindex.store.locations import storage_at

FIXTURES = Path(__file__).parents[1] / "fixtures"
STORED = {release: json.loads((FIXTURES / f"bytes-{release}.json").read_text()) for release in PICKLED}
ODD_NAME = "caf\udce9"


def text_of(number):
    """ListBatch of one block and of several, with m = 1 and above, clustered and not."""
    words = [f"by{step}" for step in (1, 2, 3, 7, 50) if number % step == 0]
    return " ".join(
        words + ["low"] * (number < 40) + ["by1"] * (number % 4) + [f"c{number // 9 % 6 * (number % 5 > 0)}"]
    )


# Built from 0 to 499; then the odd name and 7 were added, and 0, 100... deleted.
DOCUMENTS = {str(number): text_of(number) for number in range(500) if number % 100} | {ODD_NAME: "by2 low", "7": "new"}


@pytest.mark.usefixtures("kernels")
@pytest.mark.parametrize("codec", ["golomb", "adaptive"])
def test_format_1_opens_whole(codec):
    index = gapindex.open(FIXTURES / f"format-1-{codec}.idx")
    index.check()
    names = index.names(range(len(index)))
    texts = [DOCUMENTS[name] for name in names]
    assert sorted(names) == sorted(DOCUMENTS)
    assert lists_of(index) == inverted(texts)
    assert index.frequencies("by1").tolist() == [count for text in texts if (count := text.split().count("by1"))]
    assert index.search('"BY2 lów"').tolist() == [row for row, text in enumerate(texts) if "by2 low" in text]
    assert index.problems().select(["name", "reason"]).to_pylist() == [{"name": "7", "reason": "long tokens"}]
    assert [index.info()[fact] for fact in ("segments", "deleted", "codec")] == [2, 6, codec]


def test_format_1_with_the_data_pages_of_a_newer_pyarrow():
    index, texts = gapindex.open(FIXTURES / "format-1-pyarrow-27.idx"), list(map(text_of, range(500)))
    index.check()
    assert lists_of(index) == inverted(texts)
    assert index.names(index.search("by50")) == [f"d{number}" for number in range(0, 500, 50)]
    assert index.rank("by50")[1].tolist() == gapindex.build(texts, detail="freqs").rank("by50")[1].tolist()


@pytest.mark.parametrize("codec", ["golomb", "adaptive"])
def test_format_1_takes_changes(path, codec):
    shutil.copytree(FIXTURES / f"format-1-{codec}.idx", path)
    assert gapindex.add({ODD_NAME: "new"}, path).replaced == 1
    assert gapindex.delete(["33", "499"], path).deleted == 2
    before = gapindex.open(path)
    gapindex.compact(path)
    for index in (before, gapindex.open(path)):
        index.check()
        assert index.names(index.search("new")) == ["7", ODD_NAME]
        assert lists_of(index) == lists_of(before)


@pytest.mark.parametrize("name", ["golomb", "adaptive", "stemmed"])
def test_compact_rewrites_format_1_and_nothing_else_does(path, name):
    shutil.copytree(FIXTURES / f"format-1-{name}.idx", path)
    before = gapindex.open(path)
    assert sum(before.sizes().values()) == sum(file.stat().st_size for file in path.rglob("*.*"))
    assert gapindex.open(path).info()["format"] == 1
    gapindex.compact(path)
    after = gapindex.open(path)
    assert [entry.version for entry in manifest.read(storage_at(path)).segments] == [after.info()["format"]] == [3]
    assert (after.documents(), lists_of(after)) == (before.documents(), lists_of(before))


def test_format_1_takes_an_update(tmp_path, path):
    shutil.copytree(FIXTURES / "format-1-adaptive.idx", path)
    (tmp_path / "corpus").mkdir()
    (tmp_path / "corpus/33").write_text("fresh")
    assert gapindex.update(tmp_path / "corpus", path).replaced == 1
    assert gapindex.open(path).names(gapindex.open(path).search("fresh")) == ["33"]


@pytest.mark.usefixtures("kernels")
@pytest.mark.parametrize("release", STORED)
@pytest.mark.parametrize("name", LISTS)
def test_a_posting_lists_bytes(release, name):
    (ids, universe), codec = IDS[name.split(", ")[0]], name.split(", ")[1]
    stored = PostingList.from_bytes(bytes.fromhex(STORED[release]["to_bytes"][name]))
    assert (list(stored), stored.universe, stored.codec) == (list(ids), universe, codec)
    assert list(PostingList.from_bytes(stored.to_bytes()) & stored) == list(ids)


def unpickled(release, name):
    return pickle.loads(bytes.fromhex(STORED[release]["pickles"][name]))


@pytest.mark.parametrize(("release", "name"), [(release, name) for release in PICKLED for name in PICKLED[release]])
def test_a_pickle(release, name):
    assert unpickled(release, name) == PICKLED[release][name]


@pytest.mark.parametrize("release", STORED)
def test_pickled_errors(release):
    query, closed = unpickled(release, "errors")
    assert (type(query), query.position, str(query)) == (gapindex.QueryError, 3, "bad at position 3")
    assert isinstance(closed, gapindex.GapindexError)


@pytest.mark.parametrize(("release", "version", "word"), [("0.1.0", 1, "new"), ("0.2.0", 2, "r5")])
@pytest.mark.parametrize("codec", ["golomb", "adaptive"])
def test_a_pickled_index(monkeypatch, release, version, word, codec):
    monkeypatch.chdir(FIXTURES)
    index = unpickled(release, f"index, {codec}")
    assert sorted(index.names(index.search(word))) == {"new": ["7"], "r5": ["d15", "d16", "d17"]}[word]
    assert index.info() == gapindex.open(f"format-{version}-{codec}.idx").info()


def test_an_index_keeps_the_text_rules_that_built_it(path):
    """Built from the texts below, with fold_accents and the Portuguese stemmer."""
    shutil.copytree(FIXTURES / "format-1-stemmed.idx", path)
    texts = ["informação", "м\u02bcяч", "ك\u0640تاب", "\x1b[31mred\x1b[0m"]
    gapindex.add(texts, path)
    gapindex.compact(path)
    index = gapindex.open(path)
    assert index.terms()["df"].to_pylist() == [2] * 5
    assert [index.search(word).tolist() for word in (*texts[:3], "31mred")] == [[0, 4], [1, 5], [2, 6], [3, 7]]
