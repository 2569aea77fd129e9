import io
import random
from itertools import accumulate, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from postings import reference

from gapindex import codes
from gapindex.errors import MalformedListError
from gapindex.postings.compiled import CODECS, anchor_after, encode_ids
from gapindex.sets.compiled import SLACK_BYTES, all_of, any_of, complement, from_bytes, from_ids

GOLOMB, ADAPTIVE = CODECS["golomb"].id, CODECS["adaptive"].id

pytestmark = pytest.mark.usefixtures("kernels")

COUNTS = [0, 1, 2, 7, 8, 9, 15, 16, 17, 31, 32, 33, 97, 127, 128, 129, 256, 257]
# Either side of each change of kernel: no remainder, no head, byte lanes, 32-bit lanes, none.
MS = [1, 2, 3, 4, 5, 7, 128, 129, 255, 256, 257, 1000, 2**16 + 1, 2**24 + 1, 2**25, 2**25 + 1, 2**31 + 5, 2**32 - 1]


def codec_for(m):
    return GOLOMB if m else ADAPTIVE


def encode(ids, m, universe=2**32):
    return encode_ids(np.array([0, len(ids)]), np.array(ids, np.uint32), universe, codec_for(m), fixed_m=m)


def opened(data, count, m, universe):
    return from_bytes(bytes(data) + SLACK_BYTES, count, codec_for(m), m, universe)


def reopened(ids, m, universe=2**32):
    return opened(encode(ids, m, universe).data, len(ids), m, universe)


def ids_for(count, m):
    rng = random.Random(count * m)
    return [id - 1 for id in accumulate(1 + rng.randrange(min(4 * m, 2**32 // 257)) for _ in range(count))]


@st.composite
def id_lists(draw):
    runs = draw(st.lists(st.tuples(st.integers(1, 200), st.sampled_from([1, 2, 5, 300, 70_000])), max_size=5))
    rng = random.Random(draw(st.integers(0, 2**16)))
    return [id - 1 for id in accumulate(1 + rng.randrange(most) for count, most in runs for _ in range(count))]


@pytest.mark.parametrize("m", MS)
def test_lists_have_the_documented_bytes_and_decode_again(m):
    for count in COUNTS:
        ids = ids_for(count, m)
        assert encode(ids, m).data.tobytes() == reference.golomb_list(ids, m, 2**32)
        assert reopened(ids, m).to_numpy().tolist() == ids


def test_every_m_whose_remainders_are_bytes():
    for m in range(1, 258):
        ids = ids_for(128 + m % 128, m)
        assert reopened(ids, m).to_numpy().tolist() == ids


@pytest.mark.parametrize("m", MS)
def test_a_block_has_as_many_bits_as_the_textbook_code(m):
    for count in COUNTS:
        ids = ids_for(count, m)
        assert encode(ids, m).payload_bits[0] == codes.Golomb(m).bits(reference.gaps_of(ids))


@pytest.mark.parametrize("m", [3, 129, 255, 256, 257, 2**24 + 1])
@pytest.mark.parametrize("remainder", [0, -1])
def test_extreme_remainders_do_not_overflow_the_lanes(m, remainder):
    ids = [id - 1 for id in accumulate([1 + remainder % m] * 128)]
    assert reopened(ids, m).to_numpy().tolist() == ids


@pytest.mark.parametrize("m", [0, 1, 2, 3, 1000])
@pytest.mark.parametrize("gap", [31_000, 31_900, 32_768, 63_900, 65_536, 5_000_000])
@pytest.mark.parametrize("run", [5, 127, 128, 300])
def test_one_huge_gap_after_a_dense_run(m, gap, run):
    ids = [*range(run), run + gap, run + gap + 1]
    assert reopened(ids, m).to_numpy().tolist() == ids


@pytest.mark.parametrize("count", COUNTS)
def test_adaptive_lists_round_trip_at_the_edges(count):
    for ids in (ids_for(count, 1), ids_for(count, 2**30), list(range(2**32 - count, 2**32))):
        assert reopened(ids, 0).to_numpy().tolist() == ids
    assert reopened(list(range(count)), 0, count).to_numpy().tolist() == list(range(count))


@given(id_lists(), st.sampled_from([0, 1, 2, 3, 40, 127, 128, 5000]), st.sampled_from([1, 3, 50, 400]))
def test_a_list_filters_few_candidates_and_many(ids, m, step):
    universe = max(ids, default=0) + 2
    candidates = sorted(
        {id + shift for id in ids[::step] for shift in (0, 1)} | set(range(0, min(universe, 3000), step))
    )
    stored, given = reopened(ids, m, universe), from_ids(np.array(candidates, np.uint32), universe)
    assert all_of([given, complement(stored)]).to_numpy().tolist() == sorted({*candidates} - {*ids})
    assert all_of([given, stored]).to_numpy().tolist() == sorted({*candidates} & {*ids})


@given(st.integers(1, 10**6), st.integers(1, 2000))
def test_m_comes_from_the_density(universe, count):
    count = min(count, universe)
    encoded = encode_ids(np.array([0, count]), np.arange(count, dtype=np.uint32), universe, GOLOMB)
    assert encoded.m[0] == codes.optimal_m(count / universe)


@pytest.mark.parametrize("m", [0, 1, 3, 300])
def test_damaged_blocks_are_refused_or_still_ascend_inside_the_universe(m):
    ids = ids_for(300, m or 5)
    universe, data, refused = ids[-1] + 1, encode(ids, m, ids[-1] + 1).data.tobytes(), 0
    for bit in range(8 * len(data)):
        damaged = bytearray(data)
        damaged[bit // 8] ^= 1 << bit % 8
        try:
            decoded = opened(damaged, len(ids), m, universe).to_numpy().astype(np.int64)
        except MalformedListError:
            refused += 1
        else:
            assert (np.diff(decoded) > 0).all()
            assert decoded[-1] < universe
    assert refused > 0


@pytest.mark.parametrize("data", [b"", b"\0", b"\xff" * 40, b"\x08" + b"\0" * 100])
def test_a_count_that_the_bytes_cannot_hold_is_refused_on_opening(data):
    with pytest.raises(MalformedListError):
        opened(data, 2**32, 0, 2**32)


@given(id_lists(), st.sampled_from([0, 1, 5000, 2**31]))
def test_adaptive_lists_are_as_documented(ids, room):
    universe = max(ids, default=0) + 1 + room
    assert reference.adaptive_list(encode(ids, 0, universe).data.tobytes(), len(ids), universe)[0] == ids
    assert reopened(ids, 0, universe).to_numpy().tolist() == ids


@pytest.mark.parametrize("density", [0.2, 0.4, 0.6, 0.66, 0.67, 0.8, 0.97, 1])
def test_dense_adaptive_blocks_as_bitmaps_and_as_holes(density):
    rng = random.Random(1)
    ids = [id for id in range(3000) if rng.random() < density]
    data, others = encode(ids, 0, 3000).data.tobytes(), from_ids(np.arange(0, 3000, 7, dtype=np.uint32), 3000)
    assert reference.adaptive_list(data, len(ids), 3000)[0] == ids
    assert len(data) <= 3000 // 8 + 4 * (len(ids) // 128 + 2)
    assert all_of([others, reopened(ids, 0, 3000)]).to_numpy().tolist() == [id for id in ids if id % 7 == 0]
    assert any_of([others, reopened(ids, 0, 3000)]).to_numpy().tolist() == sorted({*ids, *range(0, 3000, 7)})


@pytest.mark.parametrize("shape", range(64))
def test_every_shape_decodes_as_documented(shape):
    rng = random.Random(shape)
    for span in (200, 5000, 10**6, 2**32 - 1):
        ids = [*sorted(rng.sample(range(span - 1), 127)), span - 1, span]
        block = reference.packed(reference.bucket_block(reference.gaps_of(ids[:127]), shape, span, 128))
        if len(block) != (span + 7) // 8:
            data = reference.with_skips(ids, [block, b""], 2**32)
            assert opened(data, 129, 0, 2**32).to_numpy().tolist() == ids


def test_short_lists_count_from_the_one_before_however_the_batches_are_cut():
    rng, universe = random.Random(2), 10**6
    lists = [
        sorted({row * 50 + rng.randrange(9), *rng.sample(range(universe), rng.choice([0, 0, 2, 140]))})
        for row in range(200)
    ]
    starts, ids = np.cumsum([0, *map(len, lists)]), np.array([id for each in lists for id in each], np.uint32)
    whole = encode_ids(starts, ids, universe, ADAPTIVE, (0, 0))
    assert whole.nbytes.sum() < encode_ids(starts, ids, universe, ADAPTIVE).nbytes.sum() - 50

    data, anchor = io.BytesIO(whole.data), 0
    for row, (expected, nbytes) in enumerate(zip(lists, whole.nbytes, strict=True)):
        found, anchor = reference.adaptive_list(data.read(nbytes), len(expected), universe, anchor * (row % 64 > 0))
        assert found == expected

    state, parts = (0, 0), []
    for first, end in pairwise([0, 1, 5, 63, 64, 70, 199, 200]):
        parts.append(encode_ids(starts[first : end + 1], ids, universe, ADAPTIVE, state).data.tobytes())
        state = anchor_after(starts[first : end + 1], ids, universe, state)
    assert b"".join(parts) == whole.data.tobytes()
