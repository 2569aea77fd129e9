"""What the fuzzer calls. Each target takes any bytes, and fails by an assertion or a stray exception."""

import functools
import io
import json
import struct
import tempfile
import zlib
from contextlib import suppress
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
import zstandard

import gapindex
from gapindex import CorruptIndexError, PostingList, QueryError, codes
from gapindex.corpus.decoding.utf8 import is_utf8
from gapindex.corpus.records.compiled import read_columns
from gapindex.errors import MalformedListError
from gapindex.native import compiled as native
from gapindex.postings.compiled import encode_permutation
from gapindex.query.compiled import Searcher
from gapindex.query.facets import count_values
from gapindex.query.rank_options import RankOptions
from gapindex.query.sorting import sorted_hits
from gapindex.query.statistics import Statistics
from gapindex.query.syntax import SYNTAX
from gapindex.sets.compiled import SLACK_BYTES, all_of, any_of, complement, from_bytes, from_ids
from gapindex.store.checksums import write_file
from gapindex.store.compiled import CheckedFile, PageReader, WordDictionary
from gapindex.store.locations import storage_at
from gapindex.store.rows_by_id import documents_with_ids
from gapindex.store.stored_lists import live_frequencies
from gapindex.text.compiled import EditMatcher

SCRATCH = tempfile.TemporaryDirectory()


def split(layout, data):
    size = struct.calcsize(layout)
    return *struct.unpack(layout, data[:size].ljust(size, b"\0")), data[size:]


def on_both_kernels(work):
    """The vector and the portable kernels must give the same result, or both refuse."""
    before, results = native.kernels(), []
    for allowed in (True, False):
        native.allow_simd(allowed)
        try:
            results.append(work())
        except CorruptIndexError:
            results.append(None)
    native.allow_simd(before != "portable")
    assert results[0] == results[1]
    return results[0]


def assert_ascends(ids, universe):
    assert ids == sorted(set(ids))
    assert not ids or ids[-1] < universe


def posting_list(data):
    body = b"GPL" + data
    for attempt in (data, body + struct.pack("<I", zlib.crc32(body))):
        with suppress(MalformedListError):
            ids = PostingList.from_bytes(attempt)
            assert len(ids) == len(list(ids)) <= 1024 * len(attempt)
            assert_ascends(list(ids), ids.universe)
            assert ids & ids == ids | ids == ids


def blocks(data):
    count, m, universe, shifts, codec_id, data = split("<HIIBB", data)
    m, universe = m >> shifts % 16 * 2, (universe >> shifts // 16 * 2) + 1

    def opened():
        return from_bytes(data + SLACK_BYTES, count, 1 + codec_id % 3, m, universe)

    probes = from_ids(np.unique(np.linspace(0, universe - 1, 50).astype(np.uint32)), universe)
    for combine in (all_of, any_of, lambda sets: all_of([sets[0], complement(sets[1])])):
        found = on_both_kernels(lambda combine=combine: combine([probes, opened()]).to_numpy().tolist())
        assert_ascends(found or [], universe)
    if (ids := on_both_kernels(lambda: opened().to_numpy().tolist())) is not None:
        assert len(ids) == count
        assert_ascends(ids, universe)


def mapped(name, data):
    """Any bytes, behind a right checksum."""
    file = Path(SCRATCH.name, name)
    file.unlink(missing_ok=True)
    stored = storage_at(SCRATCH.name) / name
    return CheckedFile(stored, *write_file(stored, data))


def with_file(index, name, data):
    """A fresh searcher of a one-segment index, one of whose files has been replaced."""
    snapshot = gapindex.open(index.path)._open().snapshot
    (segment,) = snapshot.segments
    segment.files[name] = mapped(name, data)
    return Searcher(snapshot, index._open().analyzer, SYNTAX, 0)


@functools.cache
def sample(codec):
    texts = {f"d{row}": f"a a b{row // 2} c{row % 7} " + "a " * (row % 5) for row in range(130)}
    return gapindex.build(texts, Path(SCRATCH.name, codec), detail="positions", codec=codec, memory_mb=1)


def stored(codec, name):
    return next(sample(codec).path.glob(f"segments/*/{name}")).read_bytes()


LIST_FILES = [
    (codec, name) for codec in ("golomb", "adaptive") for name in ("postings.bin", "frequencies.bin", "positions.bin")
]


def lists(data):
    """Ids, frequencies or positions that are not what the dictionary describes."""
    choice, data = split("<B", data)
    codec, name = LIST_FILES[choice % len(LIST_FILES)]

    def read():
        searcher = with_file(sample(codec), name, data + SLACK_BYTES)
        found = [searcher.search(query, None, 999).tolist() for query in ("b*", "c3 a", '"a a a"', '"a b"*')]
        for ids in found:
            assert_ascends(ids, 130)
        best, _ = searcher.rank(Statistics, "a c3 b5", None, None, RankOptions(2, 1.2, 0.75, None, {}), 1)
        assert_ascends(sorted(best.tolist()), 130)
        return found, best.tolist(), live_frequencies(searcher.snapshot, b"a").tolist()

    on_both_kernels(read)


def parquet_pages(data):
    """Any file, to the page reader alone and as a segment's dictionary or names."""
    with suppress(CorruptIndexError):
        reader = PageReader(mapped("pages", data + b"PAR1"))
        rows = min(reader.rows, 2000)
        terms, df = reader.strings("term", 0, rows), reader.integers("df", 0, rows)
        assert len(terms) == rows and (df is None or len(df) == rows)
        assert reader.strings("term", rows // 2, rows) == terms[rows // 2 :]
    for name in ("terms.parquet", "documents.parquet"):
        with suppress(CorruptIndexError):
            searcher = with_file(sample("golomb"), name, data + b"PAR1")
            searcher.snapshot.names(searcher.search('b1* OR "a c1"', None, 999, True))


def uncompressed(name, page_version):
    """So that a mutation reaches the decoders."""
    table, sink = pq.ParquetFile(io.BytesIO(stored("golomb", name))), io.BytesIO()
    strings = {"term": "DELTA_BYTE_ARRAY", "name": "DELTA_BYTE_ARRAY"}
    others = [column for column in table.schema_arrow.names if column not in strings]
    options = {"use_dictionary": others, "column_encoding": strings, "max_rows_per_page": 50, "store_schema": False}
    options["data_page_version"] = page_version
    with pq.ParquetWriter(sink, table.schema_arrow, compression="none", write_statistics=False, **options) as writer:
        writer.write_table(table.read())
        writer.add_key_value_metadata(table.metadata.metadata)
    return sink.getvalue()[:-4]


@functools.cache
def typed():
    rows = [{"text": "a", "n": [row * 7 % 50 / 4] * (row % 3), "k": "aAb"[row % 3] * (row % 5)} for row in range(1100)]
    rows = [row | {"s": [{"x": row["k"] or None, "y": bool(row["n"])}] * len(row["n"])} for row in rows]
    return gapindex.build(
        rows, Path(SCRATCH.name, "typed"), fields={"n": "number", "k": "keyword"}, store=["s", "text"]
    )


@functools.cache
def column_files():
    patterns = ("column-0.bin", "column-1.bin", "column-1.parquet", "stored-*", "documents.parquet")
    return [next(typed().path.glob(f"segments/*/{pattern}")) for pattern in patterns]


def columns(data):
    """A typed field's column, its table of values, the stored columns or the documents' own."""
    choice, data = split("<B", data)
    file = column_files()[choice % len(column_files())]
    with suppress(CorruptIndexError):
        searcher = with_file(typed(), file.name, data + (SLACK_BYTES if file.suffix == ".bin" else b"PAR1"))
        for query in ("n:[2 TO 9]", "k:*", "k:aa n:>3"):
            assert_ascends(searcher.search(query, None, 9999).tolist(), 1100)
        for field in "nk":
            assert len(set(sorted_hits(searcher, "a", None, f"-{field}", 5).tolist())) == 5
            count_values(searcher, field, None, None, 3).validate(full=True)
        documents_with_ids(searcher.snapshot, np.array([1099, 2, 500], np.uint32)).validate(full=True)


def column_seed(file):
    if file.suffix == ".bin":
        return file.read_bytes()[:-32]
    if file.name == "documents.parquet":
        return file.read_bytes()[:-4]
    sink, options = io.BytesIO(), {"use_dictionary": False, "write_page_index": True, "write_statistics": False}
    pq.write_table(pq.read_table(file), sink, compression="none", data_page_version="1.0", **options)
    return sink.getvalue()[:-4]


def written_words(data):
    """A block of a stemmed segment's words, before it is compressed."""
    block, stems = zstandard.compress(data), sample("golomb")._open().snapshot.segments[0].dictionary
    footer = json.dumps([["a", [0, len(block), len(data)]]]).encode()
    words = WordDictionary(mapped("words.bin", block + footer + struct.pack("<I", len(footer))), stems)
    with suppress(CorruptIndexError):
        matcher = EditMatcher(data[:6], 2)
        rows = words.close_rows(b"", b"\xff", matcher)
        assert all(matcher.edits(word) <= 2 for word in words.terms_in(rows))
        stems.terms_in(words.stem_rows(words.rows_between(b"", b"\xff")))


def permutation(data):
    def read():
        rows = with_file(sample("golomb"), "permutation.bin", data + SLACK_BYTES).snapshot.segments[0].names.rows()
        assert rows.max() < len(rows) == 130
        return rows.tolist()

    on_both_kernels(read)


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
    found = read_columns(data, [b"text", b"id"], 0, True)
    if found is not None and is_utf8(data):
        lines = [line for line in data.decode().split("\n") if line.strip(" \t\r")]
        records = [json.loads(line, parse_int=str, parse_float=str, strict=False) for line in lines]
        assert found[0][0].strings.to_pylist() == [record.get("text") or "" for record in records]
        assert found[0][1].strings.to_pylist() == [record.get("id") or "" for record in records]
    return found


@functools.cache
def words():
    texts = ["a b c", "b c d 图书馆", "é a_b", ""] * 70
    records = [{"text": text, "t": text.split(" ", 1), "k": text, "n": len(text), "d d": "2024"} for text in texts]
    fields = {"t": "text", "k": "keyword", "n": "number", "d d": "date"}
    return gapindex.build(records, Path(SCRATCH.name, "words"), fields=fields, detail="positions", memory_mb=1)


def query(data):
    text = data.decode("utf-8", "surrogateescape")
    try:
        ids = words().search(text).tolist()
    except QueryError as error:
        assert 0 <= error.position <= len(text)
    else:
        assert_ascends(ids, len(words()))
        assert len(ids) == words().count(text)
        assert all(0 <= start < end <= len(text) for start, end in words().highlight(text, text))
        assert words().snippet(text, text, 20) in text


_LISTS = [
    PostingList(ids, codec=codec)
    for ids in (
        [5],
        range(300),
        range(0, 900, 3),
        [*range(140), 10**6],
        [n**3 for n in range(200)],
        range(50),
        [n for n in range(300) if n % 40],
    )
    for codec in ("golomb", "adaptive")
]
# Each target with valid inputs to start from.
TARGETS = {
    "posting_list": (posting_list, [ids.to_bytes()[3:-4] for ids in _LISTS]),
    "blocks": (
        blocks,
        [
            struct.pack("<HIIBB", len(ids), ids.m, ids.universe - 1, 0, 0 if ids.m else 2) + ids.to_bytes()[24:-4]
            for ids in _LISTS
        ],
    ),
    "lists": (lists, [bytes([choice]) + stored(*file)[:-32] for choice, file in enumerate(LIST_FILES)]),
    "parquet_pages": (
        parquet_pages,
        [
            *(
                uncompressed(name, version)
                for name in ("terms.parquet", "documents.parquet")
                for version in ("1.0", "2.0")
            ),
            stored("golomb", "terms.parquet")[:-4],
        ],
    ),
    "columns": (columns, [bytes([choice]) + column_seed(file) for choice, file in enumerate(column_files())]),
    "written_words": (written_words, [b"\0\0\0ing\0\5\1x\0"]),
    "permutation": (permutation, [encode_permutation(np.arange(130, dtype=np.uint32) * 7 % 130).tobytes()]),
    "codes": (integer_codes, [bytes([n, 9, *bytes(8), 3, 0]) + b"\x5a\x13\x81\x04" * 4 for n in range(10)]),
    "json_lines": (
        json_lines,
        [rb'{"id": -1.5e3, "x": [{"a": null}, true], "text": "a\n\u00e9\ud83d\ude00"}' b"\r\n\n"],
    ),
    "query": (
        query,
        [
            b'a AND (b OR -"b c") NOT d*',
            "+图书 “é a”*".encode(),
            b'-t:(*b NEAR/1 (c OR "c d")) a*b',
            b"(a PRE/2 bb~1) NEAR/3 (c~ OR (a NEAR/0 d*)) k:ab~2",
            b'k:("a b"* OR *c) n:{-1 TO 5.5] -"d d":>=2024-03',
        ],
    ),
}
