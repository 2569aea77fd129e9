"""This is a run-length code for boolean arrays."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import NDArray

from gapindex.codes.compiled import GolombKernel, optimal_m
from gapindex.codes.interface import Data, as_bytes, as_count, settle
from gapindex.codes.prefix import Golomb
from gapindex.support.arguments import as_column

Flags: TypeAlias = Iterable[bool | np.bool_]


@dataclass(frozen=True)
class RunLength:
    """Encode a boolean array as the lengths of the runs of its common flag.

    For each rare flag, the stream has the number of common flags just before it. If the array ends in common flags,
    their number comes last.

    Parameters
    ----------
    m : int
        The parameter of the Golomb code for these numbers.
    common : bool
        The flag whose runs are counted.
    """

    m: int
    common: bool = False

    def __post_init__(self) -> None:
        settle(self, "m", 1, 2**63)
        if not isinstance(self.common, bool | np.bool_):
            raise TypeError(f"common must be True or False, not {type(self.common).__name__}")
        object.__setattr__(self, "common", bool(self.common))

    @classmethod
    def fit(cls, flags: Flags) -> Self:
        """Choose the code for the density of some flags.

        Parameters
        ----------
        flags : iterable of bool
            A list, or a boolean array.

        Returns
        -------
        RunLength
            A code that counts runs of the more common flag, with the optimal m.
        """
        array = _as_flags(flags)
        true = int(np.count_nonzero(array))
        false = len(array) - true
        # With no rare flag there is still one run to write.
        return cls(optimal_m(max(1, min(true, false)) / max(1, len(array))), common=true > false)

    def encode(self, flags: Flags) -> bytes:
        """Write flags as a stream.

        Parameters
        ----------
        flags : iterable of bool
            A list, or a boolean array.

        Returns
        -------
        bytes
            The codewords, padded with zeros to a whole byte.
        """
        return Golomb(self.m).encode(self._runs(flags))

    def decode(self, data: Data, count: SupportsIndex) -> NDArray[np.bool_]:
        """Read the first flags of a stream.

        Parameters
        ----------
        data : bytes-like
            The stream. Anything after the first `count` flags is ignored.
        count : int
            How many flags to read. The stream does not store this.

        Returns
        -------
        numpy.ndarray of bool
            The flags.

        Raises
        ------
        ValueError
            If the stream ends too soon.
        """
        stream, span = as_bytes(data), as_count(count)
        kernel = GolombKernel(self.m, True)
        runs = kernel.decode(stream, kernel.count_runs(stream, span))
        # Only the last run can pass the end. Capping it at `span` keeps the sum from overflowing.
        rare = np.cumsum(np.minimum(runs, span) + 1) - 1
        flags = np.full(span, self.common)
        flags[rare[rare < span]] = not self.common
        return flags

    def bits(self, flags: Flags) -> int:
        """Measure a stream without writing it.

        Parameters
        ----------
        flags : iterable of bool
            A list, or a boolean array.

        Returns
        -------
        int
            The length in bits, without the padding.
        """
        return Golomb(self.m).bits(self._runs(flags))

    def _runs(self, flags: Flags) -> NDArray[np.intp]:
        array = _as_flags(flags)
        rare = np.flatnonzero(~array if self.common else array)
        runs = np.diff(rare, prepend=-1, append=len(array)) - 1
        return runs if runs[-1] else runs[:-1]


def _as_flags(flags: Flags) -> NDArray[np.bool_]:
    items = as_column(flags, "flag") if hasattr(flags, "__array__") else list(flags)
    if isinstance(items, np.ndarray) and items.dtype == np.bool_:
        return items
    for position, item in enumerate(items):
        if not isinstance(item, bool | np.bool_):
            raise TypeError(f"flag at position {position} must be True or False, not {type(item).__name__}")
    return np.array(items, np.bool_)
