"""A storage with no file system behind it can hold an index, so the interface is all that the store relies on."""

import io
import pickle
from contextlib import nullcontext

import pytest
from models import inverted, lists_of, zipf_texts

import gapindex
from gapindex.store.storage import Storage


class Ranges:
    """It starts as rubbish, as a file in an object store would before it is fetched."""

    def __init__(self, data, loads):
        self.data, self.buffer, self.loads = data, bytearray(b"\xa5" * len(data)), loads

    def load(self, start, end):
        self.buffer[start:end] = self.data[start:end]
        self.loads.append(end - start)

    def release(self):
        pass


class DictStorage(Storage):
    def __init__(self):
        self.files, self.loads = {}, []

    def read(self, name):
        if name not in self.files:
            raise FileNotFoundError(name)
        return self.files[name]

    def open(self, name):
        return Ranges(self.read(name), self.loads)

    def exists(self, name):
        return any(f"{each}/".startswith(f"{name}/") for each in self.files)

    def create(self, name):
        files = self.files

        class Upload(io.BytesIO):
            def close(self):
                files.setdefault(name, self.getvalue())

        return Upload()

    def writing(self, may_create):
        return nullcontext()

    def commit(self, manifest, new_files):
        assert set(new_files) <= self.files.keys()
        self.files["manifest.json"] = manifest

    def clear(self, kept):
        for name in self.files.keys() - {*kept, "manifest.json"}:
            del self.files[name]


@pytest.fixture(autouse=True)
def nothing_reaches_the_disk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    assert not list(tmp_path.iterdir())


def test_every_write_and_read_works_without_a_folder():
    storage, texts = DictStorage(), zipf_texts(20_000)
    gapindex.build(texts[:19_000], storage, detail="positions", memory_mb=1)
    gapindex.add([*texts[19_000:], "x" * 300], storage)
    gapindex.delete("20000", storage)
    before = pickle.loads(pickle.dumps(gapindex.open(storage)))
    gapindex.compact(storage)
    for index in (before, gapindex.open(storage)):
        index.check()
        assert index.names(index.search("w7")) == list(map(str, inverted(texts)["w7"]))
        assert index.count('"w1 w2"') == sum(" w1 w2 " in f" {text} " for text in texts)
    assert sum(map(len, storage.files.values())) == index.info()["bytes"]


def test_a_search_loads_only_the_ranges_that_it_reads():
    storage, texts = DictStorage(), zipf_texts(60_000)
    size = gapindex.build(texts, storage, detail="positions").info()["bytes"]
    storage.loads.clear()
    assert gapindex.open(storage).search("w9").tolist() == inverted(texts)["w9"]
    assert 0 < sum(storage.loads) < size / 4


def test_a_corpus_on_disk_and_an_index_elsewhere(notes):
    storage = DictStorage()
    built = lists_of(gapindex.build(notes, storage))
    assert gapindex.update(notes, storage) == gapindex.Changes()
    assert lists_of(gapindex.open(storage)) == built
