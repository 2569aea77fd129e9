"""Indexes of a corpus's first documents, under each kind of name."""

from collections.abc import Callable
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from bench.engines import Gapindex
from bench.lab import Lab

# The name of a row. An odd multiplier scatters the rows over 64 bits, and gives no name twice.
NAMINGS: dict[str, Callable[[int], str]] = {
    "row numbers": str,
    "ordered strings": lambda row: f"p{row:07}",
    "random strings": lambda row: f"{(row + 1) * 0x9E3779B97F4A7C15 % 2**64:016x}",
}


def named_index(lab: Lab, name: str, naming: str, size: int) -> Path:
    """`name` is a corpus in Parquet. The index is shared, so copy it before a change."""

    def build() -> Path:
        table = lab.once(lambda: pq.read_table(lab.source(name)), "table", name).slice(0, size)
        if naming != "row numbers":
            table = table.append_column("id", pa.array(map(NAMINGS[naming], range(size)), pa.string(), size=size))
        Gapindex.build(table, path := lab.work / f"{name}-{naming}-{size}")
        return path

    if naming == "row numbers" and size == len((whole := lab.gapindex(name)).index):
        return whole.path
    return lab.once(build, "named", name, naming, size)
