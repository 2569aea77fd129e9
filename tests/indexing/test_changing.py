import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule
from models import WORDS, as_set, as_text, inverted, lists_of, query_trees, stored_lists, zipf_texts

import gapindex
from gapindex import Changes, CorpusError
from gapindex.indexing import merging

names = st.sampled_from("abcdefghij")
documents = st.dictionaries(names, st.lists(st.sampled_from(WORDS), max_size=5).map(" ".join), max_size=5)


class IndexAgainstDict(RuleBasedStateMachine):
    @initialize(first=documents, codec=st.sampled_from(["golomb", "adaptive"]))
    def build(self, first, codec):
        self.path = Path(tempfile.mkdtemp())
        self.model = dict(first)
        self.held = gapindex.build(first, self.path, codec=codec, detail="positions"), dict(first)

    def teardown(self):
        shutil.rmtree(self.path)

    @rule(more=documents)
    def add_or_replace(self, more):
        replaced = [self.model.pop(name) for name in more if name in self.model]
        self.model |= more
        assert gapindex.add(more, self.path) == Changes(len(more) - len(replaced), len(replaced))

    @rule(unwanted=st.lists(names, max_size=4, unique=True))
    def delete(self, unwanted):
        missing = tuple(name for name in unwanted if self.model.pop(name, None) is None)
        assert gapindex.delete(unwanted, self.path) == Changes(deleted=len(unwanted) - len(missing), not_found=missing)

    @rule(reorder=st.booleans())
    def compact(self, reorder):
        gapindex.compact(self.path, reorder=reorder)
        index = gapindex.open(self.path)
        assert (index.info()["segments"], index.info()["deleted"]) == (min(1, len(self.model)), 0)
        if reorder:
            assert sorted(index.names(range(len(index)))) == sorted(self.model)
            self.model = {name: self.model[name] for name in index.names(range(len(index)))}

    @rule()
    def reopen(self):
        self.held = gapindex.open(self.path), dict(self.model)

    @rule(tree=query_trees(phrases=True))
    def search(self, tree):
        for index, model in (self.held, (gapindex.open(self.path), self.model)):
            expected = sorted(as_set(tree, list(model.values())))
            assert index.names(index.search(as_text(tree))) == [list(model)[row] for row in expected]
            assert index.count(as_text(tree)) == len(expected)

    @invariant()
    def every_read_sees_the_live_documents(self):
        index, texts = gapindex.open(self.path), list(self.model.values())
        index.check()
        assert index.documents().select(["id", "name", "length"]).to_pylist() == [
            {"id": row, "name": name, "length": len(text.split())}
            for row, (name, text) in enumerate(self.model.items())
        ]
        assert lists_of(index) == inverted(texts)
        assert index.terms()["df"].to_pylist() == [len(ids) for _, ids in sorted(inverted(texts).items())]
        assert index.frequencies("all").tolist() == [count for text in texts if (count := text.split().count("all"))]


TestIndexAgainstDict = IndexAgainstDict.TestCase
TestIndexAgainstDict.settings = settings(max_examples=25, stateful_step_count=15)


def test_compacting_gives_the_lists_of_a_fresh_build(tmp_path):
    documents = [(str(row), text) for row, text in enumerate(zipf_texts(3000))]
    gapindex.build(documents[:2000], tmp_path / "changed", detail="positions")
    gapindex.add(documents[2000:], tmp_path / "changed")
    gapindex.delete([name for name, _ in documents[::3]], tmp_path / "changed")
    del documents[::3]
    fresh = gapindex.build(documents, tmp_path / "fresh", detail="positions")
    assert gapindex.open(tmp_path / "changed").terms() == fresh.terms()
    gapindex.compact(tmp_path / "changed")
    assert stored_lists(tmp_path / "changed") == stored_lists(tmp_path / "fresh")


@pytest.mark.parametrize(("small", "most_segments"), [(merging._SMALL_SEGMENT, 2), (0, 5)])
def test_many_small_adds_merge_by_themselves(path, monkeypatch, small, most_segments):
    monkeypatch.setattr(merging, "_SMALL_SEGMENT", small)
    gapindex.build(["first"], path)
    for _ in range(40):
        gapindex.add(["more"], path)
        assert len(list(path.glob("segments/*"))) <= most_segments
    assert gapindex.open(path).names(range(41)) == [str(row) for row in range(41)]


def test_a_row_number_never_replaces_a_document(path):
    gapindex.build({"1": "kept"}, path)
    with pytest.raises(CorpusError, match="'1' is taken"):
        gapindex.add(["new"], path)
    assert gapindex.open(path).count("kept") == 1
