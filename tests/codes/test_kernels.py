import signal

import numpy as np
import pytest

from gapindex.codes import AdaptiveRice, ExpGolomb, Golomb, PartitionedRice, RunLength, best_k
from gapindex.codes.compiled import GolombKernel

# Untouched zeros cost no memory, and keep a loop busy for many ticks of the timer.
COUNT = 2**24
VALUES = np.zeros(4 * COUNT, np.uint64)
DATA = np.zeros(32 * COUNT, np.uint8)


@pytest.mark.parametrize(
    "work",
    [
        pytest.param(lambda: Golomb(1).bits(VALUES), id="write"),
        pytest.param(lambda: PartitionedRice().bits(VALUES), id="write blocks"),
        pytest.param(lambda: AdaptiveRice().bits(VALUES), id="write a run of zeros"),
        pytest.param(lambda: best_k(VALUES), id="search for k"),
        pytest.param(lambda: Golomb(1).decode(DATA, COUNT), id="read short codewords"),
        pytest.param(lambda: Golomb(1, "zeros").decode(DATA, 1), id="read one endless codeword"),
        pytest.param(lambda: ExpGolomb(0, "ones").decode(DATA, COUNT), id="read"),
        pytest.param(lambda: PartitionedRice().decode(DATA, COUNT), id="read blocks"),
        pytest.param(lambda: AdaptiveRice().decode(DATA, 2**60), id="prove a count"),
        pytest.param(lambda: RunLength(1).decode(DATA, COUNT), id="count runs"),
    ],
)
def test_ctrl_c_is_raised_inside_the_native_loop(work):
    def interrupt(*_):
        raise KeyboardInterrupt

    before = signal.signal(signal.SIGVTALRM, interrupt)
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.002)  # processor time, so the machine's load does not matter
            work()
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)
    assert any(entry.name.endswith("count_work") for entry in caught.traceback)


@pytest.mark.parametrize("values", [[], [0], [10**6], [2**64 - 1], [5] * 1000])
def test_values_that_change_after_measuring_cannot_overrun_the_buffer(values):
    with pytest.raises(ValueError, match="changed while"):
        GolombKernel(1, True).encode(np.array(values, np.uint64), 100)
