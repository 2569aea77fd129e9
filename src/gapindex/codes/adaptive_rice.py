"""These Rice codes suit values whose scale drifts. docs/codes.md specifies their streams."""

import sys
from dataclasses import dataclass

from gapindex.codes.compiled import AdaptiveKernel, Kernel, PartitionedKernel
from gapindex.codes.interface import CompiledCode, settle


@dataclass(frozen=True)
class PartitionedRice(CompiledCode):
    """Write each block of values in the Rice code that is best for it, after six bits that give its k.

    Parameters
    ----------
    block_size : int
        The number of values in a block.
    """

    block_size: int = 128

    def __post_init__(self) -> None:
        settle(self, "block_size", 1, sys.maxsize)

    def _kernel(self) -> Kernel:
        return PartitionedKernel(self.block_size)


@dataclass(frozen=True)
class AdaptiveRice(CompiledCode):
    """Adapt k to the values already coded, so that it is never stored. Where zeros are common, code their runs."""

    def _kernel(self) -> Kernel:
        return AdaptiveKernel()
