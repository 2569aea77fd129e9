"""The decoder and PostingList on their own."""

import array
import operator
import zipfile
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pyfastpfor
from pyroaring import BitMap

from bench.checks import require_same
from bench.lab import Lab, portable_kernels
from bench.tables import Table, lead, times
from bench.timing import race, run_all
from bench.workloads import microseconds
from gapindex import PostingList, codes


def _decoders(lists: list[np.ndarray], universe: int) -> dict:
    """For each decoder, a function from a list's number to its ids, and all that it needs encoded beforehand."""
    vbyte, out = pyfastpfor.getCodec("maskedvbyte"), np.zeros(universe + 1024, np.uint32)
    blocks = [PostingList(ids, universe) for ids in lists]
    adaptive = [PostingList(ids, universe, codec="adaptive") for ids in lists]
    gaps = [np.diff(ids, prepend=np.uint32(0)) for ids in lists]
    varints = [out[: vbyte.encodeArray(each, len(each), out, len(out))].copy() for each in gaps]
    golombs = [codes.Golomb(each.m) for each in blocks]
    streams = [code.encode(np.diff(ids.astype(int), prepend=-1) - 1) for code, ids in zip(golombs, lists, strict=True)]

    def masked_vbyte(number: int) -> np.ndarray:
        count = vbyte.decodeArray(varints[number], len(varints[number]), out, len(out))
        pyfastpfor.prefixSum1(out, count)
        return out[:count]

    def textbook(number: int) -> np.ndarray:
        return golombs[number].decode(streams[number], len(lists[number]))

    decoders = {
        "default": lambda number: blocks[number].to_numpy(),
        "adaptive": lambda number: adaptive[number].to_numpy(),
        "vbyte": masked_vbyte,
    }
    for number, ids in enumerate(lists):
        require_same("a list", ids, *(decode(number) for decode in decoders.values()))
        require_same("a list", ids, np.cumsum(textbook(number) + 1) - 1)
    return decoders | {"textbook": textbook}


def decoding(lab: Lab) -> Iterator[Table]:
    header = ["corpus", "default, ns an id", "portable", "adaptive", "textbook", "MaskedVByte", "MaskedVByte ÷ default"]
    table = Table("decode", header)
    for name in lab.among("gcide", "linux"):
        index = lab.gapindex(name).index
        terms = index.terms()
        lists = [index.postings(term) for term in terms["term"].filter(terms["df"].to_numpy() >= 4096).to_pylist()]
        runners = {
            key: partial(run_all, decode, range(len(lists))) for key, decode in _decoders(lists, len(index)).items()
        }
        runners["portable"] = portable_kernels()(runners["default"])
        took = {key: seconds * 1e9 / sum(map(len, lists)) for key, seconds in race(runners, 31, patience=1).items()}
        columns = "default", "portable", "adaptive", "textbook", "vbyte"
        table.rows.append([name, *(took[key] for key in columns), lead(took["vbyte"] / took["default"])])
    yield table


_PAIR_WORK = {
    "a & b": operator.and_,
    "a \\| b": operator.or_,
    "a - b": operator.sub,
    "intersection_len": None,
}


def _list_work(kind: str, lists: list[np.ndarray], probes: list[list[int]]) -> dict[str, Callable[[], object]]:
    """Pairs are neighbours, as in Roaring's own benchmark. pyroaring builds from an array.array, its quickest input."""
    is_ours = kind != "pyroaring"
    build = partial(PostingList, codec=kind) if is_ours else BitMap
    arrays = lists if is_ours else [array.array("I", ids.tobytes()) for ids in lists]
    sets = list(map(build, arrays))
    others, size = [*sets[1:], sets[0]], operator.attrgetter("nbytes")
    shared = PostingList.intersection_len if is_ours else BitMap.intersection_cardinality

    def on_all(call: Callable[..., object], *columns: list) -> Callable[[], object]:
        return lambda: deque(map(call, *columns), 0)

    work = {label: on_all(call or shared, sets, others) for label, call in _PAIR_WORK.items()}
    for label, call in list(_PAIR_WORK.items())[:3]:
        compressed = partial(lambda call, a, b: size(call(a, b)), call) if is_ours else call
        work[f"{label}, compressed"] = on_all(compressed, sets, others)
    return work | {
        "100 × id in a": on_all(lambda ids, values: [value in ids for value in values], sets, probes),
        "to an array": on_all(PostingList.to_numpy if is_ours else BitMap.to_array, sets),
        "from an array": on_all(build, arrays),
    }


def posting_lists(lab: Lab) -> Iterator[Table]:
    kinds = "golomb", "adaptive", "pyroaring"
    sizes = Table("posting-list-sizes", ["lists", "golomb, bits an id", "adaptive", "pyroaring"])
    table = Table(
        "posting-lists", ["lists", "work", "golomb, µs", *kinds[1:], "golomb ÷ pyroaring", "adaptive ÷ pyroaring"]
    )
    for name in ("census1881", "wikileaks-noquotes"):
        if not (lab.published / f"{name}.zip").exists():
            print(f"{lab.published / name}.zip is not there, so it is left out")
            continue
        with zipfile.ZipFile(lab.published / f"{name}.zip") as archive:
            lists = [np.array(archive.read(member).split(b","), np.uint32) for member in archive.namelist()]
        made = [[PostingList(ids, codec=codec) for ids in lists] for codec in kinds[:2]]
        bitmaps = [BitMap(ids.tolist(), optimize=True) for ids in lists]
        for combine in (operator.and_, operator.or_, operator.sub):
            for number in range(0, len(lists) - 1, 5):
                require_same(name, *(list(combine(*sets[number : number + 2])) for sets in (*made, bitmaps)))
        stored = [*([each.to_bytes() for each in sets] for sets in made), [each.serialize() for each in bitmaps]]
        sizes.rows.append([name, *(8 * sum(map(len, each)) / sum(map(len, lists)) for each in stored)])

        rng = np.random.default_rng(1)  # half of a list's probes are in it, and half anywhere in its range
        probes = [
            rng.permutation([*rng.choice(ids, 50), *rng.integers(ids[0], ids[-1] + 1, 50)]).tolist() for ids in lists
        ]
        work = {kind: _list_work(kind, lists, probes) for kind in kinds}
        for label in work["pyroaring"]:
            took = list(microseconds({kind: work[kind][label] for kind in kinds}, len(lists), 31).values())
            table.rows.append([name, label, *took, *(times(ours / took[2]) for ours in took[:2])])
    yield sizes
    yield table
