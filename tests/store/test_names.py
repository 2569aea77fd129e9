import random

import numpy as np
import pytest
from postings import reference

import gapindex
from gapindex.postings.compiled import encode_permutation
from gapindex.store import documents, name_search, snapshot

COUNT = 3000


def shuffled(names):
    return random.Random(1).sample(names, len(names))


NAMES = {
    "numbers": [str(row) for row in range(COUNT)],
    "numbers with holes": [str(row + row // 1000) for row in range(COUNT)],
    "padded numbers": [f"{row:05}" for row in range(COUNT)],
    "in order": [f"doc{row}" for row in range(COUNT)],
    "in no order": shuffled([f"{row * 7919:x}é" for row in range(COUNT)]),
    "one long start": shuffled([f"{'n' * 80}{row}\udce9" for row in range(COUNT)]),
}


@pytest.fixture
def small_groups(monkeypatch):
    monkeypatch.setattr(documents, "GROUP_ROWS", 100)


@pytest.mark.usefixtures("small_groups")
@pytest.mark.parametrize("kind", NAMES)
def test_names_both_ways_from_few_row_groups(path, monkeypatch, kind):
    names, read, document_groups = NAMES[kind], [], name_search.document_groups
    index = gapindex.build([(name, "fig") for name in names], path)
    assert index.names(range(COUNT)) == names
    monkeypatch.setattr(name_search, "document_groups", lambda *given: read.extend(given[2]) or document_groups(*given))
    for row in (0, 99, 100, 1234, COUNT - 1):
        assert gapindex.delete([names[row], "absent"], path).not_found == ("absent",)
    assert 5 <= len(read) <= 5 * (2 if kind in ("in no order", "one long start") else 6)
    assert gapindex.delete(names[:1500], path).deleted == 1500 - 4
    gapindex.compact(path)
    assert gapindex.open(path).names(range(1499)) == names[1500:-1]


def test_row_numbers_take_no_space(path):
    index = gapindex.build([""] * 200_000, path)
    assert index.sizes()["documents"] < 5000
    assert index.names([199_999, 65_536, 9, 10]) == ["199999", "65536", "9", "10"]
    assert index.documents()["name"].to_pylist() == list(map(str, range(200_000)))


def test_what_is_kept_of_terms_and_names_stays_within_its_bound(path, monkeypatch):
    monkeypatch.setattr(snapshot, "LEAST_PAGE_CACHE_BYTES", 200_000)
    gapindex.build([(f"{row * 7919:x} name", f"t{row}") for row in range(140_000)], path)
    index, sizes = gapindex.open(path, cache_mb=0), set()
    for row in range(0, 140_000, 700):
        assert index.names(index.search(f"t{row}")) == [f"{row * 7919:x} name"]
        sizes.add(index._open().snapshot.cache.nbytes)
    assert 100_000 < max(sizes) <= 200_000
    assert index.count("t*") == 140_000


@pytest.mark.usefixtures("kernels")
@pytest.mark.parametrize("count", [1, 2, 128, 129, 5000])
def test_a_permutation_is_as_documented_and_tight(count):
    order = shuffled(range(count))
    rows = [row for first in range(0, count, 8) for row in sorted(order[first : first + 8])]
    data = encode_permutation(np.array(rows, np.uint32)).tobytes()
    assert reference.permutation(data, count) == rows
    assert 8 * len(data) < 1.05 * np.log2(np.arange(1, count + 1)).sum() + 64
