"""An index in memory, and saving any index."""

import os
import pickle
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from models import inverted, lists_of, zipf_texts

import gapindex
from gapindex import CorruptIndexError, GapindexError, GapindexWarning, IndexExistsError
from gapindex.store.memory_storage import MemoryStorage

TEXTS = zipf_texts(20_000)


@pytest.fixture
def without_a_disk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    monkeypatch.delattr(os, "fsync")
    yield
    assert not list(tmp_path.iterdir())


@pytest.mark.usefixtures("without_a_disk")
def test_an_index_in_memory_pickles_whole():
    records = [{"text": text, "n": number} for number, text in enumerate(TEXTS)]
    built = gapindex.build(records, detail="positions", fields={"n": "number"}, store="text", memory_mb=1)
    index = pickle.loads(pickle.dumps(built))
    built.close()
    index.check()
    assert lists_of(index) == inverted(TEXTS)
    assert index.documents(index.search("n:7"))["text"].to_pylist() == [TEXTS[7]]
    assert sum(map(len, index._storage.files.values())) == index.info()["bytes"]
    with pytest.raises(GapindexError, match="not in a folder"):
        _ = index.path
    with ThreadPoolExecutor() as pool, pytest.raises(ValueError, match="give a path or a URL"):
        gapindex.build("absent", executor=pool)


@pytest.mark.usefixtures("without_a_disk")
def test_every_change_needs_only_the_interface(notes):
    gapindex.build(notes, storage := MemoryStorage())
    assert gapindex.update(notes, storage) == gapindex.Changes()
    gapindex.add({"new": "zebra", "gone": "zebra " + "x" * 300}, storage)
    gapindex.delete("gone", storage)
    gapindex.compact(storage)
    assert gapindex.open(storage).count("zebra") == 1


def test_save(tmp_path, notes):
    gapindex.build({"a": "fig", "b": "plum " + "x" * 300}).save(first := tmp_path / "first")
    gapindex.add({"c": "fig"}, first)
    gapindex.delete("a", first)
    index = gapindex.open(first)
    for target, overwrite in [(tmp_path / "second", False), (tmp_path / "second", True), (first, True)]:
        index.save(target, overwrite=overwrite)
        (copy := gapindex.open(target)).check()
        assert (lists_of(copy), copy.documents(), copy.problems()) == (
            lists_of(index),
            index.documents(),
            index.problems(),
        )
    with pytest.raises(IndexExistsError):
        index.save(first)
    gapindex.build(notes, tmp_path / "notes").save(deeper := tmp_path / "a" / "b")
    assert (deeper / gapindex.open(deeper)._open().snapshot.manifest.corpus).samefile(notes)


def test_a_damaged_index_is_not_saved(tmp_path):
    index = gapindex.build(TEXTS[:100], tmp_path / "damaged")
    (file,) = index.path.glob("segments/*/postings.bin")
    file.write_bytes(file.read_bytes()[:-1] + b"!")
    with pytest.raises(CorruptIndexError):
        gapindex.open(index.path).save(tmp_path / "copy")
    assert not (tmp_path / "copy").exists()


@pytest.mark.parametrize(
    ("path", "message"),
    [(":memory:", "give `build` no path"), (Path("s3://a/b"), "as a str"), ("hdfs://a/b", "hdfs://")],
)
def test_a_path_that_looks_like_something_else(tmp_path, monkeypatch, path, message):
    monkeypatch.chdir(tmp_path)
    with pytest.warns(GapindexWarning, match=message):
        assert gapindex.build(["fig"], path).path == tmp_path / path
