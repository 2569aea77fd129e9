"""These are the textbook codes. `unary="ones"` writes n as n ones and then a zero; `unary="zeros"` is the reverse."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import SupportsIndex

import numpy as np
from numpy.typing import NDArray

from gapindex.codes.compiled import DeltaKernel, DoublingKernel, GolombKernel, Kernel, VarintKernel
from gapindex.codes.interface import PrefixCode, Unary, check_unary, settle


@dataclass(frozen=True)
class Golomb(PrefixCode):
    """Write ``value // m`` in unary, then ``value % m`` in truncated binary.

    This is the best prefix code for a geometric source.

    Parameters
    ----------
    m : int
        From 1 to 2**63. `optimal_m` gives it for a density, and `best_m` for given values.
    unary : {"ones", "zeros"}
        "ones" writes n as n ones and then a zero, and "zeros" is the reverse.

    Examples
    --------
    >>> code = gapindex.codes.Golomb(5)
    >>> code.codeword(16), code.decode(code.encode([3, 0, 16]), 3).tolist()
    ('111001', [3, 0, 16])
    """

    m: int
    unary: Unary = "ones"

    def __post_init__(self) -> None:
        settle(self, "m", 1, 2**63)
        check_unary(self.unary)

    def _kernel(self) -> Kernel:
        return GolombKernel(self.m, self.unary == "ones")


@dataclass(frozen=True)
class Rice(PrefixCode):
    """Write ``value >> k`` in unary, then the low k bits. This is the Golomb code with m = 2**k.

    Parameters
    ----------
    k : int
        From 0 to 63.
    unary : {"ones", "zeros"}
        "ones" writes n as n ones and then a zero, and "zeros" is the reverse.
    """

    k: int
    unary: Unary = "ones"

    def __post_init__(self) -> None:
        settle(self, "k", 0, 63)
        check_unary(self.unary)

    @property
    def m(self) -> int:
        """The Golomb parameter, 2**k."""
        return 1 << self.k

    def _kernel(self) -> Kernel:
        return GolombKernel(self.m, self.unary == "ones")


@dataclass(frozen=True)
class GeneralExpGolomb(PrefixCode):
    """Write the number of a value's bucket in unary, then its offset in the bucket in truncated binary.

    The buckets hold b, 2b, 4b... values.

    Parameters
    ----------
    b : int
        The size of the first bucket, from 1 to 2**63.
    unary : {"ones", "zeros"}
        "ones" writes n as n ones and then a zero, and "zeros" is the reverse.
    """

    b: int
    unary: Unary = "zeros"

    def __post_init__(self) -> None:
        settle(self, "b", 1, 2**63)
        check_unary(self.unary)

    def _kernel(self) -> Kernel:
        return DoublingKernel(self.b, self.unary == "ones")


@dataclass(frozen=True)
class ExpGolomb(PrefixCode):
    """This is the exponential Golomb code, which is `GeneralExpGolomb` with b = 2**k.

    Parameters
    ----------
    k : int
        The order, from 0 to 63.
    unary : {"ones", "zeros"}
        "ones" writes n as n ones and then a zero, and "zeros" is the reverse.
    """

    k: int = 0
    unary: Unary = "zeros"

    def __post_init__(self) -> None:
        settle(self, "k", 0, 63)
        check_unary(self.unary)

    def _kernel(self) -> Kernel:
        return DoublingKernel(1 << self.k, self.unary == "ones")


@dataclass(frozen=True)
class _Elias(PrefixCode):
    unary: Unary = "zeros"

    def __post_init__(self) -> None:
        check_unary(self.unary)

    def _checked(self, values: Iterable[SupportsIndex]) -> NDArray[np.uint64]:
        array = super()._checked(values)
        if not array.all():
            raise ValueError(
                f"value at position {array.argmin()} is 0, but {type(self).__name__} starts at 1: "
                "add 1 to the values, or use ExpGolomb"
            )
        return array


@dataclass(frozen=True)
class EliasGamma(_Elias):
    """Write the number of bits after a value's leading one in unary, then those bits. Values start at 1.

    Parameters
    ----------
    unary : {"ones", "zeros"}
        "ones" writes n as n ones and then a zero, and "zeros" is the reverse.
    """

    def _kernel(self) -> Kernel:
        return DoublingKernel(1, self.unary == "ones", least=1)


@dataclass(frozen=True)
class EliasDelta(_Elias):
    """Write a value's length in bits in the gamma code, then the bits after its leading one. Values start at 1.

    Parameters
    ----------
    unary : {"ones", "zeros"}
        "ones" writes n as n ones and then a zero, and "zeros" is the reverse.
    """

    def _kernel(self) -> Kernel:
        return DeltaKernel(self.unary == "ones")


@dataclass(frozen=True)
class Varint(PrefixCode):
    """Write unsigned LEB128: seven bits per byte, lowest first, with the top bit set in every byte but the last."""

    def _kernel(self) -> Kernel:
        return VarintKernel()
