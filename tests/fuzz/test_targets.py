import random

import pytest
from fuzz import input_targets, targets

TARGETS = targets.TARGETS | input_targets.TARGETS


@pytest.mark.parametrize("name", TARGETS)
def test_seeds_and_their_mutations(name):
    target, seeds = TARGETS[name]
    rng = random.Random(0)
    for seed in seeds:
        target(seed)
        for _ in range(60):
            data = bytearray(seed[: rng.choice([len(seed), rng.randrange(len(seed)) + 1])])
            data[rng.randrange(len(data))] ^= 1 << rng.randrange(8)
            target(bytes(data))
