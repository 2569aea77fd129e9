"""The adaptive codec's frequencies and positions, against docs/format.md and against the default codec."""

import random
from itertools import accumulate, cycle, islice

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from postings import reference

import gapindex
from gapindex.postings.compiled import CODECS, encode_frequencies, encode_positions

ADAPTIVE = CODECS["adaptive"].id


def gaps_like(rng, count, scale):
    """Gaps that are random, all alike, never small, or periodic with some exceptions."""
    period = [rng.randrange(scale) for _ in range(rng.choice([1, 1, 2, 3, 8, 9]))]
    noise, floor = rng.choice([0, 0.2, 1]), rng.choice([0, scale])
    return [floor + (rng.randrange(scale) if rng.random() < noise else gap) for gap in islice(cycle(period), count)]


def positions_like(rng, df, most, scale):
    share = rng.choice([0.02, 0.3, 1, 1])
    frequencies = [1 + extra * (rng.random() < share) for extra in gaps_like(rng, df, most)] if most else [1] * df
    firsts, gaps = gaps_like(rng, df, scale), iter(gaps_like(rng, sum(frequencies), scale))
    steps = (
        [first, *(gap + 1 for gap in islice(gaps, count - 1))] for first, count in zip(firsts, frequencies, strict=True)
    )
    return [[*accumulate(each)] for each in steps]


def encoded(documents):
    starts, frequencies = np.array([0, len(documents)]), np.array([*map(len, documents)], np.uint32)
    ids, positions = np.arange(len(documents), dtype=np.uint32), np.concatenate(documents).astype(np.uint32)
    parts = (
        encode_frequencies(starts, ids, frequencies, None, ADAPTIVE),
        encode_positions(starts, frequencies, positions, ADAPTIVE),
    )
    return [part.data.tobytes() for part in parts]


@settings(max_examples=150)
@given(
    st.integers(0, 2**16),
    st.sampled_from([1, 2, 7, 8, 40, 128, 129, 260]),
    st.sampled_from([0, 2, 5]),
    st.sampled_from([1, 9, 3000, 2**27]),
)
def test_they_are_as_documented(seed, df, most, scale):
    documents = positions_like(random.Random(seed), df, most, scale)
    assert reference.adaptive_details(*encoded(documents), df) == documents


def test_the_largest_positions():
    for documents in ([[2**32 - 2]], [[0, 2**32 - 2]] * 7, [[2**32 - 2], [0]] * 64, [[2**32 - 3, 2**32 - 2]] * 9):
        assert reference.adaptive_details(*encoded(documents), len(documents)) == documents


def test_regular_positions_take_under_two_bits_each():
    steps = islice(cycle([700, 31, 5000]), 128 * 20)
    assert 8 * len(encoded([[*accumulate(steps)]])[1]) < 2 * 128 * 20


@pytest.mark.usefixtures("kernels")
@pytest.mark.parametrize("seed", range(12))
def test_phrases_find_every_position_however_many_runs_they_skip(path, seed):
    rng = random.Random(seed)
    documents = positions_like(rng, rng.choice([1, 5, 140]), rng.choice([0, 3, 150]), rng.choice([2, 12]))
    texts = [["x"] * (places[-1] + 2) for places in documents]
    for text, places in zip(texts, documents, strict=True):
        for place in places:
            text[place] = "a"
        if rng.random() < 0.2:
            text[rng.choice(places) + 1] = "rare"
    index = gapindex.build([" ".join(text) for text in texts], path, detail="positions", codec="adaptive")
    for _ in range(2):
        for phrase in ("a rare", "rare a", "rare x a", "a a a", "a x x a", "x a x"):
            expected = [row for row, text in enumerate(texts) if f" {phrase} " in f" {' '.join(text)} "]
            assert index.search(f'"{phrase}"').tolist() == expected
        assert index.frequencies("a").tolist() == [text.count("a") for text in texts]
        gapindex.compact(path, codec="golomb")
        index = gapindex.open(path)
