import gzip
import io
import shutil
import tarfile
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest

import gapindex
from gapindex.corpus.folders import archive_source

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
