"""This package has the textbook integer codes, and functions that choose their parameters."""

from gapindex.codes.adaptive_rice import AdaptiveRice, PartitionedRice
from gapindex.codes.compiled import expected_bits, geometric_entropy, optimal_k, optimal_m
from gapindex.codes.fitting import best_k, best_m
from gapindex.codes.interface import Code
from gapindex.codes.prefix import EliasDelta, EliasGamma, ExpGolomb, GeneralExpGolomb, Golomb, Rice, Varint
from gapindex.codes.runs import RunLength
from gapindex.codes.signed import unzigzag, zigzag

__all__ = [
    "AdaptiveRice",
    "Code",
    "EliasDelta",
    "EliasGamma",
    "ExpGolomb",
    "GeneralExpGolomb",
    "Golomb",
    "PartitionedRice",
    "Rice",
    "RunLength",
    "Varint",
    "best_k",
    "best_m",
    "expected_bits",
    "geometric_entropy",
    "optimal_k",
    "optimal_m",
    "unzigzag",
    "zigzag",
]
