import bz2
import gzip
import io
import lzma
import shutil
import subprocess
import sys
import tarfile
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest

import gapindex
from gapindex.corpus.folders import archive_members, archive_source

FILES = {
    ".gitignore": "*.log",
    ".hidden/a": "sloe",
    "data/info.json": '{"size": 2}',
    "data/part.jsonl": '{"text": "pear"}\n{"text": "quince"}\n',
    "pêche.html": "<b>peach</b>",
    "sub/a.log": "logged",
    "sub/b.txt.gz": gzip.compress(b"medlar"),
    "sub/c.bin": bytes(40),
    "sub/long.txt": "damson " * 9,
}


@pytest.fixture
def pack(write, tmp_path):
    for name, content in FILES.items():
        write(f"tree/{name}", content)
    return lambda kind: shutil.make_archive(str(tmp_path / "packed"), kind, tmp_path / "tree")


@pytest.mark.parametrize("kind", ["zip", "tar", "gztar"])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"hidden": True, "fields": "path"},
        {"records": True},
        {"gitignore": True, "exclude": "data/"},
        {"include": "sub/", "max_document_bytes": 50},
    ],
)
def test_an_archive_is_its_folder(pack, read, tmp_path, kind, options):
    packed, folder = read(pack(kind), **options), read(tmp_path / "tree", **options)
    assert (packed.pairs, packed.values) == (folder.pairs, folder.values)
    assert sorted(packed.problems) == sorted(folder.problems)
    assert packed.nbytes == packed.rows[0]["size"]


@pytest.mark.parametrize("kind", ["zip", "xztar"])
def test_large_members_are_streamed(pack, read, tmp_path, monkeypatch, kind):
    monkeypatch.setattr(archive_source, "FILES_BYTES", 12)
    assert read(pack(kind), records=True).pairs == read(tmp_path / "tree", records=True).pairs


def test_links_are_not_followed_and_nothing_is_written(read, tmp_path):
    with tarfile.open(tmp_path / "a.tar", "w") as archive:
        for name, kind in [("../up", tarfile.REGTYPE), ("link", tarfile.SYMTYPE), ("pipe", tarfile.FIFOTYPE)]:
            member = tarfile.TarInfo(name)
            member.type, member.linkname = kind, "a.tar"
            archive.addfile(member, io.BytesIO())
    result = read(tmp_path / "a.tar", follow_links=True)
    assert (result.names, [row.reason for row in result.problems]) == (["../up"], ["link", "not a regular file"])
    assert not (tmp_path.parent / "up").exists()


def test_damage(pack, write, read):
    with open(pack("tar"), "rb") as file:
        whole = file.read()
    header = whole.index(b"./sub/c.bin")
    for broken in (
        whole[:header],
        whole[: header + 520],
        whole[:header] + b"?" + whole[header + 1 :],
        gzip.compress(whole)[:-4],
    ):
        with pytest.raises(gapindex.CorpusError, match="damaged or cut short"):
            read(write("a.tar", broken))
    with zipfile.ZipFile(path := write("a.zip"), "w") as archive:
        archive.writestr("a", "pear")
        archive.writestr("b", "sloe")
    result = read(write("a.zip", path.read_bytes().replace(b"pear", b"bear")))
    assert (result.names, result.reasons) == (["b"], [("a", "skipped", "damaged")])
    with pytest.raises(gapindex.CorpusError, match="damaged or cut short"):
        read(write("a.zip", path.read_bytes()[:-30]))


def test_workers_and_updates(pack, write, path):
    with ThreadPoolExecutor(1) as pool:
        before = gapindex.build(archive := pack("gztar"), path, executor=pool)
    assert gapindex.update(archive, path) == gapindex.Changes()
    assert gapindex.open(path).problems() == before.problems()
    write("tree/new", "rowan")
    assert gapindex.update(pack("gztar"), path) == gapindex.Changes(1, len(before), 0, len(before.problems()))


COMPRESSIONS = [bytes, gzip.compress, bz2.compress, lzma.compress]


def tar_of(**texts):
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w") as archive:
        for name, text in texts.items():
            member = tarfile.TarInfo(name)
            member.size = len(text)
            archive.addfile(member, io.BytesIO(text.encode()))
    return packed.getvalue()


def test_the_times_in_an_incremental_tar_are_no_folder(samples, read):
    assert read(samples / "incremental.tar").pairs == [("a.txt", "plum\n")]


def test_what_gnu_tar_writes(write, read, tmp_path):
    if not shutil.which("tar") or b"GNU" not in subprocess.check_output(["tar", "--version"]):
        pytest.skip("needs GNU tar")
    names = ["tree/a", f"tree/sub/{'long' * 30}"]
    for name in names:
        write(name, name)
    for arguments in ("-g snapshot tree", "-V label tree", "--format=ustar tree/a", "tree tree/a"):
        subprocess.check_call(["tar", "-cf", "a.tar", *arguments.split()], cwd=tmp_path)
        result = read(tmp_path / "a.tar")
        assert sorted(result.pairs) == [(name, name) for name in names[: 1 if "ustar" in arguments else 2]]
        assert not result.problems


@pytest.mark.parametrize("compress", COMPRESSIONS)
def test_the_last_member_of_a_name_counts(samples, write, path, compress):
    index = gapindex.build(write("a.tar", compress((samples / "appended.tar").read_bytes())), path)
    assert (len(index), index.names(index.search("quince"))) == (1, ["a.txt"])
    assert index.problems()["reason"].to_pylist() == ["superseded"]


def test_the_last_of_a_name_counts_in_a_zip_of_records(write, read):
    with zipfile.ZipFile(path := write("a.zip"), "w") as archive:
        archive.writestr("a.csv", "text\npear\nsloe")
        archive.writestr("./a.csv", "text\nquince")
    assert read(path, records=True).pairs == [("a.csv:0", "quince")]


@pytest.mark.parametrize("compress", COMPRESSIONS)
@pytest.mark.parametrize("more", [b"\n", b"a signature\n" * 100, bytes(700) + b"x"], ids=range(3))
def test_bytes_after_a_tar_are_no_damage(write, read, compress, more):
    for content in (compress(tar_of(a="pear") + more), compress(tar_of(a="pear")) + more):
        result = read(write("a.tar", content))
        assert (result.pairs, result.problems) == ([("a", "pear")], [])


@pytest.mark.parametrize("compress", COMPRESSIONS)
def test_joined_tars_are_one(write, read, compress):
    joined = compress(tar_of(a="pear", b="old")) + compress(tar_of(b="sloe", c="fig"))
    assert read(write("a.tar", joined)).pairs == [("a", "pear"), ("b", "sloe"), ("c", "fig")]


@pytest.mark.parametrize(("start", "size"), [(2048, 1024), (4608, 512)])
def test_a_header_that_is_wiped_out_is_no_end(write, read, start, size):
    whole = tar_of(a="x" * 1500, b="y" * 2000, c="z" * 2000)
    assert whole[start : start + 2] in (b"b\0", b"c\0")
    with pytest.raises(gapindex.CorpusError, match="a header is broken"):
        read(write("a.tar", whole[:start] + bytes(size) + whole[start + size :]))


@pytest.mark.parametrize("method", ["ZIP_DEFLATED", "ZIP_BZIP2", "ZIP_LZMA", "ZIP_ZSTANDARD"])
def test_a_damaged_member_is_a_row_in_any_method(write, read, monkeypatch, method):
    newest = zipfile if sys.version_info >= (3, 14) else pytest.importorskip("backports.zstd.zipfile")
    monkeypatch.setattr(archive_members, "zipfile", newest)
    with newest.ZipFile(path := write("a.zip"), "w", getattr(newest, method)) as archive:
        archive.writestr("a", "pear " * 100)
        archive.writestr("b", "sloe")
    whole = path.read_bytes()
    result = read(write("a.zip", whole[:35] + b"\xff" * 8 + whole[43:]))
    assert (result.pairs, result.reasons) == ([("b", "sloe")], [("a", "skipped", "damaged")])
