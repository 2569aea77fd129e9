"""These functions convert between Python names and Arrow columns of escaped names."""

from collections.abc import Sequence

import pyarrow as pa

from gapindex.support import arrays
from gapindex.support.escaping import escape, unescape


def to_arrow(names: Sequence[str]) -> pa.Array:
    return arrays.from_strings(names if "".join(names).isascii() else map(escape, names), pa.string())


def from_arrow(stored: pa.Array | pa.ChunkedArray) -> list[str]:
    return [unescape(name) for name in stored.to_pylist()]
