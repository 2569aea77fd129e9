import random
from itertools import accumulate

import numpy as np
import pytest
from postings.reference import gaps_of

import gapindex
from gapindex import QueryError, codes

rng = random.Random(0)
TEXTS = [" ".join(rng.choices("aaaaabbc", k=rng.choice([1, 3, 40]))) + f" w{row % 50} once" for row in range(400)]


def occurrences(term):
    found = ([place for place, word in enumerate(text.split()) if word == term] for text in TEXTS)
    return {row: places for row, places in enumerate(found) if places}


VALUES = {
    "ids": lambda term: gaps_of([*occurrences(term)]),
    "frequencies": lambda term: [len(places) - 1 for places in occurrences(term).values()],
    "positions": lambda term: [gap for places in occurrences(term).values() for gap in gaps_of(places)],
}


class Unary(codes.Code):
    def bits(self, values):
        assert all(type(value) is int for value in values)
        return sum(values) + len(values)


class TwoBytes(codes.Code):
    def encode(self, values):
        return b"".join(value.to_bytes(2) for value in values)


@pytest.fixture(scope="module", params=["golomb", "adaptive"])
def index(request, tmp_path_factory):
    return gapindex.build(TEXTS, tmp_path_factory.mktemp("own"), detail="positions", codec=request.param)


@pytest.mark.parametrize("of", VALUES)
def test_each_code_is_given_the_lists_values(index, of):
    own = {"unary": Unary(), "two": TwoBytes(), "eg": codes.ExpGolomb(), "f": lambda ids, n: (ids.sum() + n) / 2}
    rows = index.compare("term", codes=own, of=of).to_pylist()
    for row in rows:
        values = VALUES[of](row["term"])
        ids = [total - 1 for total in accumulate(value + 1 for value in values)]
        assert (row["unary"], row["two"]) == (sum(values) + len(values), 16 * len(values))
        assert row["f"] == (sum(ids) + (len(TEXTS) if of == "ids" else ids[-1] + 1)) / 2
        assert row["eg"] == row["gamma"] == sum(2 * (value + 1).bit_length() - 1 for value in values)
        assert row["varint"] == codes.Varint().bits(values)
        assert row["rice"] == codes.Rice(
            codes.optimal_k(len(values) / (len(TEXTS) if of == "ids" else ids[-1] + 1))
        ).bits(values)
    overall = {row["code"]: row for row in index.compare(codes=own, of=of).to_pylist()}
    bands = [row["payload_bits"] for row in index.compare("df", codes=own, of=of).to_pylist() if row["code"] == "unary"]
    assert overall["unary"]["payload_bits"] == sum(bands) == sum(row["unary"] for row in rows)
    assert overall["two"]["bits_per_position" if of == "positions" else "bits_per_posting"] == 16


@pytest.mark.parametrize("of", ["frequencies", "positions"])
def test_a_codecs_total_is_the_size_of_its_file(index, of, path):
    totals = dict(zip(*index.compare(of=of).select(["code", "total_bytes"]).to_pydict().values(), strict=True))
    for codec in ("golomb", "adaptive"):
        built = gapindex.build(TEXTS, path, detail="positions", codec=codec, overwrite=True)
        assert totals[codec] == built.sizes()[of] == next(path.glob(f"segments/*/{of}.bin")).stat().st_size


def test_lists_take_codes_too():
    table = gapindex.compare({"none": [], "some": [3, 7]}, by="term", codes={"unary": Unary(), "f": lambda _, n: n})
    assert table.select(["unary", "f"]).to_pydict() == {"unary": [0, 8], "f": [8, 8]}


def test_a_function_cannot_change_what_others_measure():
    def spoil(ids, _):
        ids[:] = 0
        return 1

    assert gapindex.compare([[3, 7]], by="term", codes={"f": spoil, "unary": Unary()})["unary"].to_pylist() == [8]


class Fraction(codes.Code):
    def bits(self, values):
        return 0.5


@pytest.mark.parametrize(
    "code",
    [
        *(
            lambda ids, _, bits=bits: bits
            for bits in (None, -1, float("nan"), float("inf"), "8", True, 10**400, np.ones(2))
        ),
        lambda ids, _: 1 / 0,
        lambda ids: 8,
        Fraction(),
        codes.EliasGamma(),
        type("Empty", (codes.Code,), {})(),
        type("Spelt", (codes.Code,), {"encode": lambda self, values: "0101"})(),
    ],
)
def test_a_code_that_fails_is_named_with_its_list(code):
    with pytest.raises(ValueError, match="the code 'mine' failed on the list 'fig'"):
        gapindex.compare({"fig": [0, 5]}, codes={"mine": code})


@pytest.mark.parametrize(
    ("own", "error"),
    [
        ([Unary()], TypeError),
        ({"u": Unary}, TypeError),
        ({"u": 5}, TypeError),
        ({1: Unary()}, TypeError),
        ({"df": Unary()}, ValueError),
        ({"golomb": Unary()}, ValueError),
    ],
)
def test_codes_that_are_refused(own, error):
    with pytest.raises(error):
        gapindex.compare([], codes=own)


def test_an_index_must_have_what_is_compared(path):
    index = gapindex.build(["a"], path, detail="freqs")
    with pytest.raises(QueryError, match='detail="positions"'):
        index.compare(of="positions")
    with pytest.raises(ValueError, match="'ids', 'frequencies' or 'positions'"):
        index.compare(of="freqs")
