import math
import random
from collections import defaultdict
from itertools import accumulate

import numpy as np
import pytest
from report import encoders

import gapindex
from gapindex import PostingList, codes


def sample(universe, df):
    return sorted(random.Random(df).sample(range(universe), df))


def of_gaps(gaps):
    return [total - 1 for total in accumulate(gap + 1 for gap in gaps)]


AT_THE_WIDTHS = of_gaps([(1 << width) + step for width in range(30) for step in (-1, 0)] + [0] * 80)
CASES = {
    1: [[0]],
    300: [list(range(300)), list(range(1, 300)), [0], [299], sample(300, 150), sample(300, 115)],
    4096: [sample(4096, df) for df in (1, 2, 3, 4, 5, 127, 128, 129, 256, 257, 1024, 2049)],
    10**6: [sample(10**6, 700), [*range(500), 999_999], [id + run for id in range(0, 10**6, 9973) for run in range(5)]],
    2**32: [[0], [2**32 - 1], [0, 2**32 - 1], [*range(128), 2**32 - 1], AT_THE_WIDTHS, sample(2**32, 300)],
}
# Gaps and lengths of runs, around where one kind of container gives way to another.
RUNS = defaultdict(
    list, {10**6: [(9, 1), (9, 2), (9, 3), (31, 3), (32, 3), (33, 3), (70_000, 2), (70_000, 3), (70_000, 4)]}
)


def by_code(table):
    return {row["code"]: row for row in table.to_pylist()}


@pytest.fixture(params=CASES)
def case(request):
    return CASES[request.param], request.param


@pytest.mark.parametrize("code", encoders.IN_BLOCKS)
def test_payload_and_total_are_those_of_a_plain_encoder(case, code):
    lists, universe = case
    coded = [encoders.IN_BLOCKS[code](ids, universe) for ids in lists]
    assert gapindex.compare(lists, universe, "term")[code].to_pylist() == [len("".join(blocks)) for blocks in coded]
    stored = "".join(encoders.stored(blocks, ids, universe) for blocks, ids in zip(coded, lists, strict=True))
    assert 8 * by_code(gapindex.compare(lists, universe))[code]["total_bytes"] == len(stored)


def test_the_codes_that_take_a_list_whole(case):
    lists, universe = case
    table = gapindex.compare(lists, universe, "term").to_pydict()
    assert table["interpolative"] == [len(encoders.interpolative(ids, 0, universe)) for ids in lists]
    assert table["bound"] == pytest.approx([math.log2(math.comb(universe, len(ids))) for ids in lists], abs=1e-4)
    rows = by_code(gapindex.compare(lists, universe))
    for code in ("interpolative", "bound"):
        assert rows[code]["skip_bytes"] == rows["golomb"]["skip_bytes"]
        assert abs(rows[code]["padding_bytes"] - rows["golomb"]["padding_bytes"]) <= 1


@pytest.mark.parametrize("codec", ["golomb", "adaptive"])
def test_our_codecs_total_what_posting_lists_take(case, codec):
    lists, universe = case
    row = by_code(gapindex.compare(lists, universe))[codec]
    assert row["total_bytes"] == sum(PostingList(ids, universe, codec=codec).nbytes for ids in lists)
    assert 0 <= row["padding_bytes"] <= sum(len(encoders.blocks(ids)) for ids in lists)


def test_the_public_codes_agree():
    ids = sample(10**6, 700)
    gaps, p = np.array(encoders.gaps(ids)), 700 / 10**6
    [row] = gapindex.compare([ids], 10**6, "term").to_pylist()
    assert row["golomb"] == codes.Golomb(codes.optimal_m(p)).bits(gaps)
    assert row["rice"] == codes.Rice(codes.optimal_k(p)).bits(gaps)
    assert row["gamma"] == codes.EliasGamma().bits(gaps + 1)
    assert row["delta"] == codes.EliasDelta().bits(gaps + 1)


def test_varint_is_protobufs():
    encoder = pytest.importorskip("google.protobuf.internal.encoder")
    written = b"".join(map(encoder._VarintBytes, encoders.gaps(AT_THE_WIDTHS)))
    assert gapindex.compare([AT_THE_WIDTHS], by="term")["varint"].to_pylist() == [8 * len(written)]


@pytest.mark.parametrize(
    ("code", "witness", "count_words"),
    [
        ("varint", "maskedvbyte", 0),
        ("group_varint", "varintgb", 1),
        ("stream_vbyte", "streamvbyte", 1),
        ("bit_packing", "simdbinarypacking", 1),
    ],
)
@pytest.mark.parametrize("df", [2048, 4096 + 77])  # it writes the widths of sixteen blocks together
def test_fastpfor_writes_as_much(code, witness, count_words, df):
    pyfastpfor = pytest.importorskip("pyfastpfor")
    random_bits = np.random.default_rng(df)
    gaps = random_bits.integers(0, 1 << random_bits.integers(0, 18, df) * np.arange(df) // df + 2).astype(np.uint32)
    out = np.zeros(2 * df, np.uint32)
    words = pyfastpfor.getCodec(witness).encodeArray(gaps, df, out, len(out))
    [bits] = gapindex.compare([of_gaps(gaps.tolist())], by="term")[code].to_pylist()
    assert math.ceil(bits / 32) == words - count_words


def test_roaring_is_pyroarings(case):
    pyroaring = pytest.importorskip("pyroaring")
    lists, universe = case
    runs = [
        [id + step for id in range(0, universe - 9, gap) for step in range(length)] for gap, length in RUNS[universe]
    ]
    bitmaps = [pyroaring.BitMap(ids) for ids in lists + runs]
    for bitmap in bitmaps:
        bitmap.run_optimize()
    expected = [8 * len(bitmap.serialize()) for bitmap in bitmaps]
    assert gapindex.compare(lists + runs, universe, "term")["roaring"].to_pylist() == expected


def test_each_total_is_given_as_a_share_of_varints(case):
    rows = by_code(table := gapindex.compare(*case))
    assert table.column_names[-1] == "of_varint"
    for row in rows.values():
        assert row["of_varint"] == pytest.approx(row["total_bytes"] / rows["varint"]["total_bytes"])
