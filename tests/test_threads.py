"""Whatever an Index fills lazily, threads reach at the same moment. `make sanitize` runs this too."""

import random
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import gapindex

READS = [
    lambda index: index.search('"w1 w2"').tolist(),
    lambda index: index.count('"w3 w1"*'),
    lambda index: index.frequencies("w7").tolist(),
    lambda index: index.search("(w1 OR r1*) -w2", within=range(0, 5000, 3)).tolist(),
    lambda index: index.names(index.search("r19*")),
    lambda index: index.postings("w49").tolist(),
    lambda index: index.explain("w5 r5 é"),
    lambda index: [each.tolist() for each in index.rank("w1 r7 w9", where="-w3")],
    lambda index: index.count_many(["w1 NEAR/2 w2", "*7", gapindex.Regex("r.5")]).tolist(),
    lambda index: index.highlight("w1*", "W12 é"),
    lambda index: index.info(),
    lambda index: index.documents(),
    lambda index: index.problems(),
    lambda index: index.terms(),
    lambda index: index.sizes(),
    lambda index: index.check(),
]


@pytest.fixture(scope="module", params=["golomb", "adaptive"])
def built(request, tmp_path_factory):
    rng, path = random.Random(1), tmp_path_factory.mktemp("threads")
    words = [f"w{number}" for number in range(50)]
    texts = {f"d{row}": " ".join([*rng.choices(words, k=60), f"r{row}"]) for row in range(9000)}
    gapindex.build(texts, path, detail="positions", codec=request.param)
    gapindex.add({"d5": "w1 w2 " + "x" * 300}, path)
    return path, [read(gapindex.open(path)) for read in READS]


@pytest.fixture(autouse=True)
def eager_switches():
    before = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(before)


def read_at_once(built, numbers):
    (path, answers), start = built, threading.Barrier(len(numbers))
    index = gapindex.open(path, cache_mb=0.05)

    def read(number):
        start.wait()
        return READS[number](index)

    with ThreadPoolExecutor(len(numbers)) as pool:
        assert list(pool.map(read, numbers)) == [answers[number] for number in numbers]


def test_the_first_phrase_from_four_threads(built):
    for _ in range(40):
        read_at_once(built, [0] * 4)


def test_every_kind_of_read_at_once(built):
    for number in range(len(READS)):
        read_at_once(built, [number, number, (number + 1) % 3, 4])
