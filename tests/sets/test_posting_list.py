import bisect
import operator
import pickle
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gapindex import CorruptIndexError, PostingList
from gapindex.postings.compiled import blocks_decoded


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


TOP = 2**32


@st.composite
def id_sets(draw):
    """Runs and scatterings, of lengths around a block's, anywhere up to the last id."""
    ids, rng = set(), random.Random(draw(st.integers(0, 99)))
    for _ in range(draw(st.integers(0, 3))):
        count, step = draw(st.sampled_from([1, 2, 9, 127, 128, 129, 256, 700])), draw(st.sampled_from([1, 2, 7, 900]))
        start = draw(st.sampled_from([0, 100, 2**31 - 50, TOP - count * step]))
        ids |= set(rng.sample(range(start, start + count * step), count))
    return ids


@st.composite
def in_any_form(draw):
    """A set, and the same as a compressed list or as a result that is still an array."""
    ids = draw(id_sets())
    made = PostingList(
        sorted(ids), draw(st.sampled_from([None, TOP])), codec=draw(st.sampled_from(["golomb", "adaptive"]))
    )
    return ids, made | made if draw(st.booleans()) else made


@pytest.mark.usefixtures("kernels")
@settings(max_examples=150)
@given(in_any_form(), in_any_form(), in_any_form())
def test_every_operation_is_a_sets(first, second, third):
    (x, a), (y, b), (z, c) = first, second, third
    for operation in (operator.and_, operator.or_, operator.sub, operator.xor):
        result = operation(a, b)
        assert list(result) == list(PostingList.from_bytes(result.to_bytes())) == sorted(operation(x, y))
        assert (result.universe, result.codec) == (max(a.universe, b.universe), a.codec)
    for operation in (operator.le, operator.lt, operator.ge, operator.gt, operator.eq, operator.ne):
        assert [operation(a, each) for each in (b, a | b, a & b)] == [operation(x, each) for each in (y, x | y, x & y)]
    assert (a.intersection_len(b), a.isdisjoint(b)) == (len(x & y), x.isdisjoint(y))
    assert (list(PostingList.union(a, b, c)), list(a.intersection(b, c))) == (sorted(x | y | z), sorted(x & y & z))
    assert a.union() == a.intersection() == a


@pytest.mark.usefixtures("kernels")
@given(in_any_form(), st.slices(900))
def test_it_is_an_ascending_sequence(pair, part):
    ids, made = sorted(pair[0]), pair[1]
    assert (list(reversed(made)), list(made[part])) == (ids[::-1], sorted(ids[part]))
    places = [place for place in (0, 1, 127, 128, 129, 255, 256, -1, -2, -128, -129) if -len(ids) <= place < len(ids)]
    assert [made[place] for place in places] == [ids[place] for place in places]
    for place in (len(ids), -len(ids) - 1, 2**70):
        with pytest.raises(IndexError):
            made[place]
    values = [-(2**70), -1, 0, TOP - 1, TOP, 2**70, *(ids[place] + step for place in places for step in (-1, 0, 1))]
    assert [made.rank(value) for value in values] == [bisect.bisect_right(ids, value) for value in values]
    assert (
        made.contains(values).tolist() == [value in made for value in values] == [value in pair[0] for value in values]
    )
    assert [made.next_geq(value) for value in values] == [
        next((id for id in ids if id >= value), None) for value in values
    ]


@pytest.mark.parametrize("kind", [np.int8, np.uint32, np.int64, np.uint64, np.float64])
def test_contains_keeps_an_arrays_shape(kind):
    found = PostingList([1, 100]).contains(np.array([[100, 2], [1, 1]], kind))
    assert found.tolist() == [[True, False], [True, True]]
    assert PostingList([1]).contains(np.array([-1, 2**32 + 1, 1.5, np.nan])).tolist() == [False] * 4


def test_indexing_and_rank_open_one_block_and_a_result_none():
    ids, start = PostingList(range(0, 10**6, 7)), blocks_decoded()
    assert (ids[70_000], ids.rank(800_000), 7 * 999 in ids) == (490_000, 114_286, True)
    assert blocks_decoded() - start == 3
    result, start = ids | ids, blocks_decoded()
    assert (result[5000], len(result - result)) == (35_000, 0)
    assert blocks_decoded() == start
    assert result.nbytes == ids.nbytes


def test_other_things_are_no_lists():
    for call in (
        lambda a: a <= {1},
        lambda a: a ^ [1],
        lambda a: a.union([1]),
        lambda a: a.isdisjoint(None),
        lambda a: a["0"],
    ):
        with pytest.raises(TypeError):
            call(PostingList([1]))


def test_it_cannot_be_made_again():
    with pytest.raises(TypeError, match="cannot be changed"):
        PostingList([1, 2]).__init__([5])
