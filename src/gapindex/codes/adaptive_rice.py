"""Rice codes for values whose scale drifts. docs/codes.md gives their streams to the bit."""

import sys
from dataclasses import dataclass

from gapindex.codes.compiled import AdaptiveKernel, Kernel, PartitionedKernel
from gapindex.codes.interface import Code, settle


@dataclass(frozen=True)
class PartitionedRice(Code):
    """Each block of values in the Rice code that is best for it, after six bits that give its k.

    Parameters
    ----------
    block_size : int
        The values in a block.
    """

    block_size: int = 128

    def __post_init__(self) -> None:
        settle(self, "block_size", 1, sys.maxsize)

    def _kernel(self) -> Kernel:
        return PartitionedKernel(self.block_size)


@dataclass(frozen=True)
class AdaptiveRice(Code):
    """k follows the values already coded, so it is never stored. Where zeros abound, their runs are coded whole."""

    def _kernel(self) -> Kernel:
        return AdaptiveKernel()
