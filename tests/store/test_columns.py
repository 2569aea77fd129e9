"""Columns of every width and slope, against numpy and against docs/format.md."""

import struct

import numpy as np
import pyarrow as pa
import pytest
from postings.reference import Bits

import gapindex
from gapindex import Range


def read_packed(data):
    (count,), items = struct.unpack_from("<Q", data), []
    lines = [struct.unpack_from("<QqB", data, 8 + 17 * block) for block in range(-(-count // 1024))]
    data = data[8 + 17 * len(lines) :]
    for base, rise, width in lines:
        size = min(1024, count - len(items))
        heights, data = Bits(data[: -(-size * width // 8)]), data[-(-size * width // 8) :]
        items += [(base + rise * j // 1024 + heights.take(width)) % 2**64 for j in range(size)]
    return items, data


@pytest.mark.usefixtures("kernels")
@pytest.mark.parametrize(("width", "slope"), [*((width, 0) for width in range(65)), (0, 5), (3, -1000), (20, 2**30)])
def test_ranges_at_every_width(path, width, slope):
    rng = np.random.default_rng(width)
    noise = rng.integers(-(2**width // 2), 2**width // 2 or 1, 1100, np.int64)
    numbers = noise + slope * np.arange(len(noise))
    index = gapindex.build(pa.table({"text": ["a"] * len(numbers), "n": numbers}), path, fields={"n": "number"})
    for low, high in np.sort(rng.choice([*numbers[:20], numbers.min(), numbers.max()], (12, 2))).tolist():
        expected = np.flatnonzero((low <= numbers) & (numbers <= high)).tolist()
        assert index.search(Range("n", ge=low, le=high)).tolist() == expected
        assert index.search(f"a n:[{low} TO {high}]").tolist() == expected

    data = next(path.glob("segments/*/column-0.bin")).read_bytes()
    coding, decimals, least, step, last_code, most_values = struct.unpack_from("<QQqQQQ", data)
    codes, rest = read_packed(data[48:])
    assert [least + code * step for code in codes] == numbers.tolist()
    assert (coding, decimals, last_code, most_values, rest) == (0, 0, max(codes), 1, bytes(8 + 8 + 32))
    assert len(data) < 200 + len(numbers) * (width + 1 if width < 56 else 64) / 8


def test_prices_and_days_take_only_the_bits_that_they_need(path):
    rng = np.random.default_rng(0)
    prices, days = rng.integers(0, 2**12, 4096) / 100, rng.integers(0, 2**10, 4096).astype("datetime64[D]")
    table = pa.table({"text": ["a"] * 4096, "price": prices, "day": days})
    index = gapindex.build(table, path, fields={"price": "number", "day": "date"})
    assert index.documents()["price"].to_pylist() == prices.tolist()
    assert index.sizes()["columns"] < 400 + 4096 * (12 + 10) / 8
