"""Some of these need a file system that ignores case, as macOS has. `--basetemp` can name a folder on one."""

import os

import pytest

import gapindex
from gapindex.support.true_paths import true_path


@pytest.fixture
def corpus(tmp_path):
    (tmp_path / "Notes" / "Fruit").mkdir(parents=True)
    (tmp_path / "Notes" / "Fruit" / "Kiwi.txt").write_text("kiwi")
    (tmp_path / "Notes" / "plum.txt").write_text("plum")
    return tmp_path / "Notes"


@pytest.fixture
def respelt(corpus):
    if not corpus.with_name("NOTES").exists():
        pytest.skip("this file system minds letter case")
    return corpus.with_name("NOTES")


def test_names_take_the_spelling_that_their_folder_lists(corpus, monkeypatch):
    known = {str(path).lower() for path in (corpus, *corpus.rglob("*"))}
    monkeypatch.setattr(os.path, "lexists", lambda path: str(path).lower() in known)
    assert true_path(corpus.with_name("NOTES") / "fruit" / "New") == corpus / "Fruit" / "New"


def test_names_that_differ_in_case_stay_apart_where_case_matters(corpus):
    other = corpus.with_name("nOTES")
    if other.exists():
        pytest.skip("this file system ignores letter case")
    assert true_path(other) == other
    other.mkdir()
    assert [true_path(other), true_path(corpus)] == [other, corpus]


def test_an_index_inside_its_corpus_is_passed_over(corpus, respelt):
    index = gapindex.build(corpus, respelt / "notes.idx")
    assert index.names(range(len(index))) == ["Fruit/Kiwi.txt", "plum.txt"]


def test_nothing_is_exported_into_the_index(corpus, respelt):
    gapindex.build(["kiwi"], corpus / "notes.idx", detail="freqs")
    with pytest.raises(ValueError, match="inside the index"):
        gapindex.export_index(corpus / "notes.idx", respelt / "NOTES.IDX" / "out.ciff")


def test_a_part_of_the_corpus_keeps_its_name(corpus, respelt, path):
    gapindex.build(corpus, path)
    (corpus / "Fruit" / "Kiwi.txt").write_text("green kiwi")
    gapindex.add(respelt / "FRUIT" / "kiwi.TXT", path)
    index = gapindex.open(path)
    assert index.names(index.search("kiwi")) == index.names(index.search("green")) == ["Fruit/Kiwi.txt"]
