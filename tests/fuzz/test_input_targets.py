import random

import pytest
from fuzz.input_targets import TARGETS


@pytest.mark.parametrize("name", TARGETS)
def test_every_cut_and_some_mutations(name):
    target, seeds = TARGETS[name]
    rng = random.Random(0)
    for seed in seeds:
        for end in range(1, len(seed) + 1):
            target(seed[:end])
            for _ in range(5):
                target(seed[: end - 1] + bytes([rng.choice(seed)]) + seed[end:])
