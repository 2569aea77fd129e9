import random

import numpy as np
import pytest

from gapindex import PostingList
from gapindex.sets.compiled import SLACK_BYTES, all_of, any_of, complement, from_bytes, from_ids
from gapindex.sets.list_bytes import unframe

pytestmark = pytest.mark.usefixtures("kernels")


@pytest.mark.parametrize("low", [0, 2**31 - 500, 2**32 - 1000])
@pytest.mark.parametrize("count", [1, 7, 8, 9, 16, 17, 100, 400])
def test_sifting_against_python_sets_either_side_of_the_sign_bit(low, count):
    rng = random.Random(count)
    for size in (count, 127, 128, 129, 900):
        candidates, others = (set(rng.sample(range(low, low + 1000), each)) for each in (count, size))
        left, right = (from_ids(np.array(sorted(ids), np.uint32), 2**32) for ids in (candidates, others))
        assert all_of([left, right]).to_numpy().tolist() == sorted(candidates & others)
        assert all_of([left, complement(right)]).to_numpy().tolist() == sorted(candidates - others)


def clustered(seed, universe, share):
    """Stretches of any length and density, so that every form of block occurs."""
    rng = np.random.default_rng(seed)
    lengths = rng.geometric(1 / 20_000, universe // 5000)
    densities = np.repeat(share * rng.choice([0, 0.02, 0.3, 1, 1, 1, 3, 30], len(lengths)), lengths)[:universe]
    return rng.random(universe) < densities


@pytest.mark.parametrize("codec", ["golomb", "adaptive"])
@pytest.mark.parametrize("shares", [(0.1, 0.2), (0.005, 0.1), (0.01, 0.02)])
def test_long_lists_meet_as_their_masks_do(codec, shares):
    """They have over 255 windows of marks, after which the stamps start again."""
    universe = 9_000_001
    masks = [clustered(seed, universe, share) for seed, share in enumerate(shares)]
    stored = [unframe(PostingList(np.flatnonzero(mask), universe, codec=codec).to_bytes()) for mask in masks]
    left, right = (from_bytes(data + SLACK_BYTES, *entry) for data, *entry in stored)
    candidates = from_ids(left.to_numpy()[::7].copy(), universe)
    for found, expected in [
        (all_of([left, right]), np.flatnonzero(masks[0] & masks[1])),
        (any_of([left, right]), np.flatnonzero(masks[0] | masks[1])),
        (all_of([left, complement(right)]), np.flatnonzero(masks[0] & ~masks[1])),
        (all_of([candidates, right]), candidates.to_numpy()[masks[1][candidates.to_numpy()]]),
    ]:
        assert len(found) == len(expected)
        assert np.array_equal(found.to_numpy(), expected)
