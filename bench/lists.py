"""The decoder and PostingList on their own."""

import operator
import zipfile
from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import numpy as np
import pyfastpfor
from pyroaring import BitMap

from bench.checks import require_same
from bench.lab import Lab, portable_kernels
from bench.tables import Table, lead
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


def posting_lists(lab: Lab) -> Iterator[Table]:
    table = Table("posting-lists", ["lists", "as", "bits an id", "a & b, µs", "a \\| b", "to an array", "id in a"])
    for name in ("census1881", "wikileaks-noquotes"):
        if not (lab.published / f"{name}.zip").exists():
            print(f"{lab.published / name}.zip is not there, so it is left out")
            continue
        with zipfile.ZipFile(lab.published / f"{name}.zip") as archive:
            lists = [np.array(archive.read(member).split(b","), np.uint32) for member in archive.namelist()]
        kinds = {codec: [PostingList(ids, codec=codec) for ids in lists] for codec in ("golomb", "adaptive")}
        kinds["pyroaring"] = [BitMap(ids.tolist(), optimize=True) for ids in lists]
        for combine in (operator.and_, operator.or_, operator.sub):
            for number in range(0, len(lists) - 1, 5):
                require_same(name, *(list(combine(*sets[number : number + 2])) for sets in kinds.values()))
        runners, probes = {}, [int(ids[len(ids) // 2]) for ids in lists]
        for kind, sets in kinds.items():
            pairs = list(pairwise([*sets, sets[0]]))
            runners[kind, 0] = partial(run_all, lambda pair: pair[0] & pair[1], pairs)
            runners[kind, 1] = partial(run_all, lambda pair: pair[0] | pair[1], pairs)
            runners[kind, 2] = partial(run_all, BitMap.to_array if kind == "pyroaring" else PostingList.to_numpy, sets)
            runners[kind, 3] = partial(run_all, lambda pair: pair[0] in pair[1], list(zip(probes, sets, strict=True)))
        took = microseconds(runners, len(lists))
        for kind, sets in kinds.items():
            nbytes = sum(len(each.serialize() if kind == "pyroaring" else each.to_bytes()) for each in sets)
            table.rows.append([name, kind, 8 * nbytes / sum(map(len, lists)), *(took[kind, work] for work in range(4))])
    yield table
