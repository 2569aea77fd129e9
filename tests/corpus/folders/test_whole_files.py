import bz2
import gzip
import lzma
import os
import random
import shutil
import struct
import subprocess
import sys
import tracemalloc

import pyarrow as pa
import pytest

import gapindex
from gapindex.corpus import ReadOptions, open_source
from gapindex.corpus.folders import whole_files
from gapindex.errors import CorpusError

PACKERS = {
    "gz": gzip.compress,
    "bz2": bz2.compress,
    "xz": lambda data: lzma.compress(data, preset=0),
    "zst": lambda data: pa.compress(data, "zstd", asbytes=True),
}
TEXT = " ".join(f"wörd{number}" for number in range(40))


def test_a_document_has_its_status(tmp_path, write, read):
    path = write("a.txt", "fig")
    write("empty")
    result = read(tmp_path)
    assert result.pairs == [("a.txt", "fig"), ("empty", "")]
    assert result.rows[0] == {"name": "a.txt", "file": None, "size": 3, "mtime_ns": path.stat().st_mtime_ns}


@pytest.mark.parametrize("size", [10, 2**18 - 1, 2**18, 2**18 + 1, 2**19])
def test_plain_text_is_read_at_once(tmp_path, write, read, monkeypatch, size):
    write("a", "x" * size)
    write("b", TEXT)
    monkeypatch.delattr(whole_files, "read_document")
    assert read(tmp_path).texts == ["x" * size, TEXT]


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_ascii_with_control_bytes_is_not_utf16(write, read, pack):
    rows = "pear\x010\x01ab" * 20  # Hive separates cells so. As UTF-16, this would be Chinese with commas.
    assert read(write("a", pack(rows.encode()))).texts == [rows]


@pytest.mark.parametrize("now", ["f", "fig and more"])
def test_a_file_that_changed_since_the_walk_is_read_as_it_is_now(tmp_path, write, now):
    write("a", "fig")
    write("b", "plum")
    [job] = open_source(tmp_path, ReadOptions()).jobs()
    write("a", now)
    assert job().texts == [[now.encode(), b"plum"]]


@pytest.mark.parametrize("suffix", PACKERS)
def test_compressed_files_are_read_through(tmp_path, write, read, suffix):
    pack = PACKERS[suffix]
    write(f"a.txt.{suffix}", pack(TEXT.encode() * 300) + pack(b" more"))
    write(f"b.HTML.{suffix}", pack(b"<b>fig</b>"))
    write("c-unlabelled", pack(b"plum"))
    write(f"d-inflated.{suffix}", "kiwi and more")
    write(f"e-empty.{suffix}", pack(b""))
    result = read(tmp_path)
    assert [text.strip() for text in result.texts] == [TEXT * 300 + " more", "fig", "plum", "kiwi and more", ""]
    assert not result.problems


@pytest.mark.parametrize("suffix", PACKERS)
def test_a_cut_at_any_byte_is_a_row(tmp_path, write, read, suffix):
    packed = PACKERS[suffix](TEXT.encode())
    cuts = [size for size in range(2 * len(packed)) if size != len(packed)]
    for size in cuts:
        write(f"{size}.{suffix}", (packed * 2)[:size])
    result = read(tmp_path)
    assert result.names == []
    assert [problem.reason for problem in result.problems] == ["damaged"] * len(cuts)


@pytest.mark.parametrize("suffix", ["gz", "bz2", "xz"])
def test_damage_in_a_later_stream_is_a_row(tmp_path, write, read, suffix):
    packed = PACKERS[suffix](TEXT.encode())
    write(f"a.{suffix}", packed + packed[:50] + bytes([packed[50] ^ 0xFF]) + packed[51:])
    assert read(tmp_path).reasons == [(f"a.{suffix}", "skipped", "damaged")]


@pytest.mark.parametrize(
    "content",
    [
        b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
        b"%PDF-1.4\n1 0 obj\n",
        b"abc\0def",
        b"hello\0world!",
        b"\0\1\2\xff\xfe\x80",
        bytes(100),
        bytes(range(256)),
        struct.pack("<500h", *range(500)),
        struct.pack("<500i", *range(500)),
        random.Random(0).randbytes(5000),
        random.Random(0).randbytes(5000).replace(b"\0", b""),
        gzip.compress(bytes(100)),
    ],
    ids=range(12),
)
def test_binary_files_are_rows(tmp_path, write, read, content):
    write("a", content)
    assert read(tmp_path).reasons == [("a", "skipped", "binary")]


def test_a_stray_nul_leaves_text_text(write, read):
    assert read(write("a.log", f"{TEXT}\0\n{TEXT}")).texts == [f"{TEXT}\0\n{TEXT}"]


def test_a_log_with_a_block_of_nuls_is_text(samples, path):
    assert len(gapindex.build(samples / "padded.log", path).search("quince jelly")) == 1


@pytest.mark.parametrize("nuls", [20, 5000, 8190, 300_000])
@pytest.mark.parametrize("layout", ["{}a ripe quince\n", "a ripe{}quince\n", "a ripe quince\n{}"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_nuls_anywhere_in_a_log(tmp_path, write, read, nuls, layout, pack):
    write("a.log", pack(layout.format("\0" * nuls).encode()))
    assert read(tmp_path).texts[0].replace("\0", " ").split() == ["a", "ripe", "quince"]


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16"])
def test_nuls_in_a_log_of_another_encoding(write, read, encoding):
    text = "the café opened at nine in the morning\n" + "\0" * 200 + "and closed\n"
    assert read(write("a.log", text.encode(encoding))).texts == [text]


def test_padded_binary_files_stay_binary(tmp_path, write, read):
    shutil.make_archive(tmp_path / "in/a", "tar", write("tree/a.txt", "ripe quince\n" * 900).parent)
    write("in/b.iso", bytes(32768) + b"\x01CD001\x01\0A VOLUME \n")
    assert read(tmp_path / "in").reasons == [("a.tar", "skipped", "binary"), ("b.iso", "skipped", "binary")]


def test_large_files_are_judged_without_being_read(tmp_path, write, read):
    os.truncate(write("binary"), 90 << 20)
    os.truncate(write("long", "fig " * 5000), 200 << 20)
    write("packed.gz", gzip.compress(b"fig " * (1 << 18)) * 200)
    tracemalloc.start()
    result = read(tmp_path, max_document_bytes=100 << 20, exclude="*.gz")
    packed = read(tmp_path, max_document_bytes=1000, include="*.gz")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert [problem.reason for problem in result.problems + packed.problems] == ["binary", "too large", "too large"]
    assert peak < 20 << 20


def test_the_limit_is_exact(tmp_path, write, read):
    for size in (100, 101):
        write(f"{size}", "x" * size)
        write(f"{size}.gz", gzip.compress(b"x" * size))
    assert read(tmp_path, max_document_bytes=100).names == ["100", "100.gz"]


def test_files_that_change_after_the_walk(tmp_path, write, read):
    for name in ("gone", "grown", "shrunk"):
        write(name, "fig")
    source = open_source(tmp_path, ReadOptions())
    source.scan()
    (tmp_path / "gone").unlink()
    write("grown", "fig plum")
    write("shrunk", "f")
    result = read(source)
    assert result.pairs == [("grown", "fig plum"), ("shrunk", "f")]
    assert result.reasons == [("gone", "skipped", "unreadable")]


def test_a_named_file_is_one_document_or_an_error(write, read):
    assert read(write("sub/.notes", "fig")).pairs == [(".notes", "fig")]
    with pytest.raises(CorpusError, match=r"a\.pdf: binary"):
        read(write("a.pdf", "%PDF-1.7"))


def test_pandas_is_not_imported(tmp_path, write):
    write("a.txt", TEXT)
    write("b.jsonl", '{"id": 1, "text": "fig"}\n')
    write("c.csv", "id,text\n2,plum\n")
    program = """if True:
        import sys
        from gapindex.corpus import ReadOptions, open_source
        for source in sys.argv[1], ["fig"]:
            [job() for job in open_source(source, ReadOptions(records=True)).jobs()]
        sys.exit("pandas" in sys.modules)
    """
    subprocess.run([sys.executable, "-c", program, tmp_path], check=True)


@pytest.mark.parametrize("lead", ["", "line\n" * 100_000], ids=["early", "late"])
def test_colour_codes_are_not_part_of_words(tmp_path, write, read, lead):
    write("log", lead + "\x1b[01;31m\x1b[Kerror\x1b[0m here")
    assert read(tmp_path).texts == [lead + "error here"]


def test_one_file_that_is_not_utf8_among_some_that_are(tmp_path, write, read):
    for name, content in {
        "a": "café".encode(),
        "b": b"plain",
        "c": "déjà vu, café".encode("cp1252"),
        "d": "né".encode(),
    }.items():
        write(name, content)
    result = read(tmp_path)
    assert result.texts == ["café", "plain", "déjà vu, café", "né"]
    assert [problem.name for problem in result.problems] == ["c"]
