"""These functions find the best parameter for given values exactly, whatever their distribution."""

from collections.abc import Iterable
from typing import SupportsIndex

import numpy as np
from numpy.typing import NDArray

from gapindex.codes.compiled import GolombKernel, shortest_k
from gapindex.support.arguments import as_unsigned

BATCH = 1 << 18  # `_least_bits` looks up about this many thresholds at a time.


def best_k(values: Iterable[SupportsIndex]) -> int:
    """Find the best Rice parameter for given values, whatever their distribution.

    Parameters
    ----------
    values : iterable of int
        From 0 to 2**64 - 1: a list, a range, or an array of any integer type.

    Returns
    -------
    int
        The k for which ``Rice(k).bits(values)`` is least; the smallest, if several tie.
    """
    return shortest_k(as_unsigned(values, np.uint64))


def best_m(values: Iterable[SupportsIndex]) -> int:
    """Find the best Golomb parameter for given values, whatever their distribution.

    Parameters
    ----------
    values : iterable of int
        From 0 to 2**64 - 1: a list, a range, or an array of any integer type.

    Returns
    -------
    int
        The m for which ``Golomb(m).bits(values)`` is least; the smallest, if several tie.
    """
    ascending = np.sort(as_unsigned(values, np.uint64))
    if not len(ascending):
        return 1
    rice_bits = _promising_widths(ascending)
    least, best = min((bits, 1 << width) for width, bits in rice_bits.items())
    # The size has many local minima in m. So halve ranges of m, and drop those whose lower bound cannot beat the best.
    for width in rice_bits:
        lows = np.array([(1 << width) // 2 + 1], np.uint64)
        highs = np.array([1 << width], np.uint64)
        while len(lows):
            middles = lows + (highs - lows) // 2
            sizes = _least_bits(ascending, width, middles, middles)
            least, best = min((least, best), (int(sizes.min()), int(middles[sizes.argmin()])))
            bounds = _least_bits(ascending, width, lows, highs)
            hopeful = (lows < highs) & ((bounds < least) | ((bounds == least) & (lows < best)))
            # The halves stay in ascending order, so that argmin breaks a tie in favour of the smallest m.
            lows = np.column_stack([lows, middles + 1])[hopeful].ravel()
            highs = np.column_stack([middles, highs])[hopeful].ravel()
    return best


def _promising_widths(values: NDArray[np.uint64]) -> dict[int, int]:
    """Map each k that could be the remainder width of the best m to the size under Rice(k).

    No m in (2**k / 2, 2**k] beats Rice(k) by more than one bit per value.
    """
    best = shortest_k(values)
    limit = GolombKernel(1 << best, True).bits(values) + len(values)
    sizes = {}
    for outwards in (range(best, -1, -1), range(best + 1, 64)):
        for k in outwards:
            if (bits := GolombKernel(1 << k, True).bits(values)) > limit:
                break
            sizes[k] = bits
    return sizes


def _least_bits(
    ascending: NDArray[np.uint64], width: int, lows: NDArray[np.uint64], highs: NDArray[np.uint64]
) -> NDArray[np.intp]:
    """Return a lower bound on the size for each range of m. The bound is exact for a range of one m.

    A codeword has `width` bits, plus one for each threshold that its value reaches. The first threshold, 2**width - m,
    is highest for the lowest m. The others, 2**width, 2**width + m, 2**width + 2m..., are highest for the highest m.
    """
    count, top, power = len(ascending), int(ascending[-1]), 1 << width
    bits = count * (width + 1) - ascending.searchsorted(power - lows)
    if top >= power:
        last_steps = ((top - power) // highs)[:, np.newaxis]
        stop, stride = int(last_steps.max()) + 1, BATCH // len(highs) + 1
        for start in range(0, stop, stride):
            steps = np.arange(start, min(start + stride, stop), dtype=np.uint64)
            reached = count - ascending.searchsorted(power + np.outer(highs, steps))
            bits += reached.sum(axis=1, where=steps <= last_steps)  # Later thresholds may have overflowed.
    return bits
