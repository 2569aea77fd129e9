import random

import numpy as np
import pytest

from gapindex.sets.algebra import all_of, complement
from gapindex.sets.id_set import from_ids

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
