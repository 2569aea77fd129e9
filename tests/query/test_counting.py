import time

import numpy as np
import pytest
from models import zipf_texts

import gapindex
from gapindex import QueryError, Term


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    return gapindex.build(zipf_texts(3000), tmp_path_factory.mktemp("index"), detail="positions")


@pytest.mark.parametrize("threads", [1, 4])
def test_the_counts_come_in_order(index, threads):
    queries = [
        form.format(a, b) for form in ("w{} w{}", '"w{} w{}"', "w{}* -w{}") for a in range(30) for b in range(30)
    ]
    counts = index.count_many(iter([*queries, ~Term("w1")]), threads=threads)
    assert (counts.dtype, counts.tolist()) == (np.int64, [*map(index.count, queries), index.count("-w1")])
    assert index.count_many([]).tolist() == []


def test_an_error_gives_the_querys_number(index):
    with pytest.raises(QueryError, match=r"^query 700: .* never closed at position 3$"):
        index.count_many(["w1"] * 700 + ["w1 (w2"] * 900)
    with pytest.raises(TypeError, match="this is a int"):
        index.count_many(["w1 w2"] * 700 + [7], threads=3)
    with pytest.raises(TypeError, match="use count"):
        index.count_many("w1")


def test_slow_binding_keeps_the_order(path):
    def tokenizer(text):
        time.sleep(0.002)
        return text.split()

    gapindex.build([[f"w{n}" for n in range(row)] for row in range(60)], path)
    index, queries = gapindex.open(path, tokenizer=tokenizer), [f"w{n}" for n in range(60)]
    assert index.count_many(queries, threads=3).tolist() == list(range(59, -1, -1))
    with pytest.raises(QueryError, match=r"^query 60: "):
        index.count_many([*queries, "w1 w2 w3 w4 w5 (", *["("] * 9], threads=3)
