"""What the fuzzer calls. Each target takes any bytes, and fails by an assertion or a stray exception."""

import functools
import json
import struct
import tempfile
import zlib
from contextlib import suppress
from pathlib import Path

import numpy as np

import gapindex
from gapindex import PostingList, QueryError, codes
from gapindex.corpus.decoding.utf8 import is_utf8
from gapindex.corpus.records.json_scanner import read_fields
from gapindex.errors import MalformedListError
from gapindex.native import cpu
from gapindex.query.searcher import Searcher
from gapindex.sets import compressed
from gapindex.sets.algebra import all_of, any_of, complement
from gapindex.sets.id_set import from_ids
from gapindex.store import durable
from gapindex.store.dictionary.finder import Finder
from gapindex.store.dictionary.term_block import Extents
from gapindex.store.mapped_file import MappedFile
from gapindex.support import arrays

SCRATCH = tempfile.TemporaryDirectory()


def split(layout, data):
    size = struct.calcsize(layout)
    return *struct.unpack(layout, data[:size].ljust(size, b"\0")), data[size:]


def on_both_kernels(work):
    """The twins must give the same result, or both refuse."""
    before, results = cpu.kernels(), []
    for allowed in (True, False):
        cpu.allow_simd(allowed)
        try:
            results.append(work())
        except MalformedListError:
            results.append(None)
    cpu.allow_simd(before == "avx2")
    assert results[0] == results[1]
    return results[0]


def assert_ascends(ids, universe):
    assert ids == sorted(set(ids))
    assert not ids or ids[-1] < universe


def posting_list(data):
    body = b"GPL\1" + data
    for attempt in (data, body + struct.pack("<I", zlib.crc32(body))):
        with suppress(MalformedListError):
            ids = PostingList.from_bytes(attempt)
            assert len(ids) == len(list(ids)) <= 1024 * len(attempt)
            assert_ascends(list(ids), ids.universe)
            assert ids & ids == ids | ids == ids


def blocks(data):
    count, m, universe, shifts, data = split("<HIIB", data)
    m, universe = m >> shifts % 16 * 2, (universe >> shifts // 16 * 2) + 1

    def opened():
        return compressed.from_bytes(data + compressed.SLACK_BYTES, count, m, universe)

    probes = from_ids(np.unique(np.linspace(0, universe - 1, 50).astype(np.uint32)), universe)
    for combine in (all_of, any_of, lambda sets: all_of([sets[0], complement(sets[1])])):
        found = on_both_kernels(lambda combine=combine: combine([probes, opened()]).to_numpy().tolist())
        assert_ascends(found or [], universe)
    if (ids := on_both_kernels(lambda: opened().to_numpy().tolist())) is not None:
        assert len(ids) == count
        assert_ascends(ids, universe)


def details(data):
    """Frequencies and positions, behind a right checksum, for a term whose ids are sound."""
    frequency_m, position_m, cut, long, data = split("<BHBB", data)
    snapshot = gapindex.open(sample(130 if long % 2 else 3).path)._open().snapshot
    (segment,) = snapshot.segments
    file = Path(SCRATCH.name, "details")
    file.unlink(missing_ok=True)
    mapped = MappedFile(file, *durable.write_file(file, data + compressed.SLACK_BYTES))
    page, cut = segment.dictionary.page(0), min(cut, len(data))

    def extents(offset, m, nbytes):
        return Extents(mapped, offset, *(arrays.from_numpy(np.array([value])) for value in (m, nbytes)))

    page.details = [extents(0, frequency_m, cut), extents(cut, position_m, len(data) - cut)]
    segment.dictionary.page = lambda _: page
    segment.finder = Finder(segment.dictionary)
    searcher = Searcher(snapshot, sample(3)._open().analyzer, 0)
    on_both_kernels(lambda: [part.tolist() for part in page.decode_details(0, 1, True)])
    on_both_kernels(lambda: searcher.count('"a a a"', None))
    del segment.dictionary.page  # a cycle would keep the files open


@functools.cache
def sample(count):
    return gapindex.build(["a a"] * count, Path(SCRATCH.name, str(count)), detail="positions", memory_mb=1)


def codes_of(parameter, unary):
    return [
        codes.Golomb(parameter + 1, unary=unary),
        codes.Rice(parameter % 64, unary=unary),
        codes.ExpGolomb(parameter % 64),
        codes.GeneralExpGolomb(parameter + 1),
        codes.EliasGamma(),
        codes.EliasDelta(),
        codes.Varint(),
        codes.PartitionedRice(),
        codes.AdaptiveRice(),
        codes.RunLength(parameter + 1),
    ]


def integer_codes(data):
    choice, parameter, shift, count, data = split("<BQBH", data)
    code = codes_of(parameter >> 1 + shift % 64, "ones" if shift < 128 else "zeros")[choice % 10]
    try:
        values = code.decode(data, count)
    except ValueError:
        return
    assert len(values) == count
    with suppress(ValueError):  # a value may be too long a run to write
        assert np.array_equal(code.decode(code.encode(values), count), values)


def json_lines(data):
    """Whatever the quick scanner accepts, the json module reads the same."""
    found = read_fields(data, [b"text", b"id"], 1)
    if found is not None and is_utf8(data):
        lines = [line for line in data.decode().split("\n") if line.strip(" \t\r")]
        records = [json.loads(line, parse_int=str, parse_float=str, strict=False) for line in lines]
        assert arrays.from_text(*found[0]).to_pylist() == [record["text"] or "" for record in records]
        assert arrays.from_text(*found[1]).to_pylist() == [record.get("id") or "" for record in records]
    return found


@functools.cache
def words():
    texts = ["a b c", "b c d 图书馆", "é a_b", ""] * 70
    return gapindex.build(texts, Path(SCRATCH.name, "words"), detail="positions", memory_mb=1)


def query(data):
    text = data.decode("utf-8", "surrogateescape")
    try:
        ids = words().search(text).tolist()
    except QueryError as error:
        assert 0 <= error.position <= len(text)
    else:
        assert_ascends(ids, len(words()))
        assert len(ids) == words().count(text)


_LISTS = [
    PostingList(ids, codec=codec)
    for ids in ([5], range(300), range(0, 900, 3), [*range(140), 10**6], [n**3 for n in range(200)])
    for codec in ("golomb", "adaptive")
]
# Each target with valid inputs to start from.
TARGETS = {
    "posting_list": (posting_list, [ids.to_bytes()[4:-4] for ids in _LISTS]),
    "blocks": (
        blocks,
        [struct.pack("<HIIB", len(ids), ids.m, ids.universe - 1, 0) + ids.to_bytes()[24:-4] for ids in _LISTS],
    ),
    "details": (details, [b"\1\1\0\1\0\x2a\x3f", b"\0\1\0\0\1\x05\x30\x02" + b"\xff" * 16 + b"\x03"]),
    "codes": (integer_codes, [bytes([n, 9, *bytes(8), 3, 0]) + b"\x5a\x13\x81\x04" * 4 for n in range(10)]),
    "json_lines": (
        json_lines,
        [rb'{"id": -1.5e3, "x": [{"a": null}, true], "text": "a\n\u00e9\ud83d\ude00"}' b"\r\n\n"],
    ),
    "query": (query, [b'a AND (b OR -"b c") NOT d*', "+图书 “é a”*".encode()]),
}
