import pickle
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gapindex import CorruptIndexError, PostingList


@st.composite
def id_sets(draw):
    rng = random.Random(draw(st.integers(0, 2**16)))
    low, span = draw(st.sampled_from([(0, 300), (0, 3000), (1000, 3000), (0, 10**6), (2**32 - 3000, 3000)]))
    return set(rng.sample(range(low, low + span), min(span, draw(st.sampled_from([0, 1, 20, 128, 300, 2000])))))


codecs = st.sampled_from(["golomb", "adaptive"])


def test_the_example_of_the_manual():
    ids = PostingList([3, 17, 18, 900], universe=1000)
    assert (len(ids), ids.m, ids.universe, ids.nbytes, ids.codec) == (4, 173, 1000, 5, "golomb")
    assert (ids.next_geq(19), ids.next_geq(901), ids.next_geq(-5), ids.next_geq(2**70)) == (900, None, 3, None)
    assert [value in ids for value in (17, 17.0, np.int8(3), 19, -1, 17.5, "17", None)] == [True] * 3 + [False] * 5
    assert ids.to_numpy().dtype == np.uint32


@pytest.mark.usefixtures("kernels")
@given(id_sets(), id_sets(), codecs, codecs)
def test_operators_are_those_of_sets(one, other, codec, other_codec):
    a, b = PostingList(sorted(one), codec=codec), PostingList(sorted(other), codec=other_codec)
    assert list(a & b) == sorted(one & other)
    assert list(a | b) == sorted(one | other)
    assert list(a - b) == sorted(one - other)
    assert (a == b) == (one == other)


@given(id_sets(), codecs)
def test_bytes_and_pickles_describe_themselves(ids, codec):
    original = PostingList(sorted(ids), codec=codec)
    for copy in (PostingList.from_bytes(memoryview(original.to_bytes())), pickle.loads(pickle.dumps(original))):
        assert (list(copy), copy.universe, copy.m, copy.codec) == (sorted(ids), original.universe, original.m, codec)


@pytest.mark.parametrize("dtype", ["i1", "u1", "i2", ">u2", "i4", "u4", "i8", "u8"])
def test_any_integer_array_will_do_and_is_left_alone(dtype):
    values = np.arange(100, dtype=dtype)
    values.flags.writeable = False
    assert list(PostingList(values[::7])) == list(range(0, 100, 7))
    assert values.tolist() == list(range(100))


def test_the_largest_id():
    assert list(PostingList([0, 2**32 - 1]) | PostingList([5])) == [0, 5, 2**32 - 1]


@pytest.mark.parametrize("ids", [[1, 5, 4], [1, 5, 5], [1, 5, -6], [1, 5, 6.5], [1, 5, 2**32], np.array([1, 5, 0])])
def test_a_bad_id_is_refused_by_position(ids):
    with pytest.raises(ValueError, match="position 2"):
        PostingList(ids)


def test_an_id_outside_the_universe_is_refused():
    with pytest.raises(ValueError, match="id 9 at position 1 is outside the universe of 9"):
        PostingList([1, 9, 10], universe=9)


def test_any_damage_to_the_bytes_is_noticed():
    data = PostingList(range(0, 900, 3)).to_bytes()
    damaged = [data[:at] + bytes([data[at] ^ 16]) + data[at + 1 :] for at in range(len(data))]
    for bad in [*damaged, *(data[:end] for end in range(len(data))), data + b"\0"]:
        with pytest.raises(CorruptIndexError) as caught:
            PostingList.from_bytes(bad)
        assert isinstance(caught.value, ValueError)


def test_the_adaptive_codec_makes_use_of_clusters():
    ids = [base + step for base in range(0, 10**6, 10**4) for step in range(50)]
    assert PostingList(ids, codec="adaptive").nbytes < PostingList(ids).nbytes / 3
