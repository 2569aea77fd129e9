import array

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from gapindex.support.arguments import BATCH, as_signed, as_unsigned

TOP = 2**64 - 1
ITEMS = [1, 4, 7]


@pytest.mark.parametrize("dtype", [np.uint32, np.uint64])
def test_every_container_gives_the_same_array(dtype):
    containers = [
        ITEMS,
        tuple(ITEMS),
        iter(ITEMS),
        range(1, 8, 3),
        array.array("h", ITEMS),
        [np.int8(1), 4.0, np.uint64(7)],
        *(np.array(ITEMS, code) for code in [*np.typecodes["AllInteger"], *np.typecodes["Float"], ">u4", ">u8", "O"]),
        np.arange(1, 8, dtype=dtype)[::3],
        np.frombuffer(b"\0" + np.array(ITEMS, dtype).tobytes(), dtype, offset=1),
        np.ma.array(ITEMS, mask=False),
        pa.array(ITEMS),
        pa.array(ITEMS).dictionary_encode(),
        pa.chunked_array([[1], [4, 7]]),
        pd.Series(ITEMS, index=[9, 8, 7]),
        pd.Series(ITEMS, dtype="UInt64"),
    ]
    for container in containers:
        result = as_unsigned(container, dtype)
        assert (type(result), result.dtype, result.tolist()) == (np.ndarray, dtype, ITEMS)
        assert result.flags.c_contiguous and result.flags.aligned


@pytest.mark.parametrize("empty", [[], range(0), range(-5, -9), np.array([]), np.array([], int), pa.array([])])
def test_nothing_is_an_empty_array(empty):
    result = as_unsigned(empty, np.uint32)
    assert (result.shape, result.dtype) == ((0,), np.uint32)


def test_a_fit_array_is_not_copied():
    values = np.arange(5, dtype=np.uint32)
    assert np.shares_memory(as_unsigned(values, np.uint32), values)
    assert np.shares_memory(as_unsigned(pa.array(values), np.uint32), values)


@pytest.mark.parametrize(
    "values", [[0, TOP, 2**63 + 1], [1.0, TOP], range(TOP - 4, TOP + 1, 2), range(TOP, -1, -TOP), range(3, 9, 2**70)]
)
def test_the_top_of_the_range_is_exact(values):
    assert as_unsigned(values, np.uint64).tolist() == list(values)


@pytest.mark.parametrize(
    ("values", "complaint"),
    [
        ([1, -2], "1 is negative: -2"),
        (np.array([1, 2, -3, -4], np.int8), "2 is negative: -3"),
        (np.array([1.0, -1.0]), "1 is negative"),
        (range(2, -5, -1), "3 is negative: -1"),
        (range(-1, 5), "0 is negative"),
        ([0] * (BATCH + 1) + [-1], f"{BATCH + 1} is negative"),
        ([0, 2**32], "1 is above 4294967295: 4294967296"),
        ([0, 10**5000], "1 is above 4294967295: a number of 16610 bits"),
        (np.array([0, TOP], np.uint64), "1 is above"),
        (np.array([0, 2.0**32]), "1 is above"),
        (range(2**70), "4294967296 is above"),
        ([1, 2.5], "1 is not a whole number: 2.5"),
        (np.array([1, 2.5]), "1 is not a whole number: 2.5"),
        (np.array([1, np.inf]), "1 is not a whole number: inf"),
        (np.array([1, 2**24 + 1], np.float32), "1 is a float so large"),
        ([1, None], "1 is missing"),
        ([1, float("nan")], "1 is missing"),
        (np.ma.array([1, 2], mask=[False, True]), "1 is missing"),
        (pa.array([2**60, None]), "1 is missing"),
        (pa.array([1, None]).dictionary_encode(), "1 is missing"),
        (pd.Series([1, None], dtype="Int64"), "1 is missing"),
    ],
)
def test_a_bad_value_is_named_by_position(values, complaint):
    with pytest.raises(ValueError, match=f"^id at position {complaint}"):
        as_unsigned(values, np.uint32, "id")


@pytest.mark.parametrize(
    "values",
    [[True], np.array([True]), ["1"], np.array(["1"]), [[1]], [np.array([1])], np.array([1j]), np.array([1], "m8[s]")],
)
def test_an_item_of_another_type_is_refused(values):
    with pytest.raises(TypeError, match="position 0 must be an integer"):
        as_unsigned(values, np.uint64)


@pytest.mark.parametrize("values", [5, np.int64(5), None, "12", b"12"])
def test_what_is_no_sequence_of_integers_is_refused(values):
    with pytest.raises(TypeError, match="values must be a sequence of integers"):
        as_unsigned(values, np.uint64)


@pytest.mark.parametrize("values", [np.zeros((2, 2), int), np.array(3), pd.DataFrame({0: [1]})])
def test_other_shapes_are_refused(values):
    with pytest.raises(ValueError, match="one dimension"):
        as_unsigned(values, np.uint64)


def test_signed_values_span_int64():
    assert as_signed([-(2**63), 2**63 - 1]).tolist() == [-(2**63), 2**63 - 1]
    assert as_signed(range(2, -3, -2)).tolist() == [2, 0, -2]
    with pytest.raises(ValueError, match="position 1 is below"):
        as_signed([0, -(2**63) - 1])
    with pytest.raises(ValueError, match="position 0 is above"):
        as_signed(np.array([2**63], np.uint64))
