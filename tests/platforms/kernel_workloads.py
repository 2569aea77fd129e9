"""Work for each vector kernel and its twin. count_instructions.py runs this under the emulator, and reads the marks."""

import os
import sys
from collections.abc import Callable, Iterator
from functools import partial
from operator import and_
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gapindex import PostingList
from gapindex.native import compiled as native
from gapindex.postings.options import Codec
from gapindex.text.compiled import CharacterTable, tokenize
from gapindex.text.folding import Folding

IDS = 4096


class Workload(NamedTuple):
    name: str
    functions: str  # a pattern for the "module:function" names that are counted
    units: int
    run: Callable[[], object]


def spaced(mean_gap: int, count: int = IDS, codec: Codec = "golomb") -> PostingList:
    ids = np.random.default_rng([mean_gap, count]).geometric(1 / mean_gap, count).cumsum()
    return PostingList(ids, codec=codec)


def workloads() -> Iterator[Workload]:
    for gap in (4, 30, 3000):
        yield Workload(f"decode Golomb, mean gap {gap}", "golomb:", IDS, spaced(gap).to_numpy)
    for gap in (30, 3000):
        adaptive = spaced(gap, codec="adaptive")
        yield Workload(f"decode adaptive, mean gap {gap}", "(golomb|buckets):", IDS, adaptive.to_numpy)
    ids = spaced(30).to_numpy()
    yield Workload("split gaps for Golomb's writer", "golomb:.*split", IDS, lambda: PostingList(ids))
    sparse = spaced(3000)
    for each in (4, 32):
        candidates = spaced(3000 * 128 // each, IDS // 128 * each)
        name = f"filter, {each} candidates a block"
        yield Workload(name, "filtering:|cursor:.*place_in_block", len(candidates), partial(and_, candidates, sparse))
    few, many = spaced(30 * 32, IDS // 32), spaced(30)
    yield Workload("decode and filter, 4 candidates a block", "golomb:|filtering:", len(few), lambda: few & many)
    for gap in (3, 12):
        union = partial(PostingList.union, *(spaced(3 * gap, IDS // 2 + more) for more in range(3)))
        yield Workload(f"count and list a bitmap, mean gap {gap}", "bitmaps:.*(count|list).*bits", len(union()), union)
    text = "The gaps between sorted ids are small, so Golomb's code of 1966 stores them in few bits. " * 45
    table = CharacterTable(Folding(False, False, False))
    yield Workload("classify ASCII, a byte", "scanner:.*classify_", len(text), lambda: tokenize(table, text, False))


if __name__ == "__main__":
    prepared = list(workloads())
    print(Path("/proc/self/maps").read_text())
    for workload in prepared:
        for simd in (True, False):
            native.allow_simd(simd)
            workload.run()  # fills the tables that are made on first use
            mark = f"\nbegin\t{workload.name}\t{native.kernels()}\t{workload.functions}\t{workload.units}\n"
            os.write(sys.stderr.fileno(), mark.encode())
            workload.run()
            os.write(sys.stderr.fileno(), b"\nend\n")
