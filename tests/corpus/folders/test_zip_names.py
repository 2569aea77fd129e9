import struct
import zipfile
import zlib

import pytest

from gapindex.corpus.folders import archive_members


@pytest.fixture
def zip_named(write):
    """Makes a zip whose names are these bytes, without the flag for UTF-8."""

    def zip_named(*names, extra=b""):
        stand_ins = {(b"%d" % number).ljust(len(name), b"~"): name for number, name in enumerate(names)}
        with zipfile.ZipFile(path := write("a.zip"), "w") as archive:
            for stand_in in stand_ins:
                info = zipfile.ZipInfo(stand_in.decode())
                info.extra = extra
                archive.writestr(info, "")
        content = path.read_bytes()
        for stand_in, name in stand_ins.items():
            content = content.replace(stand_in, name)
        return write("a.zip", content)

    return zip_named


@pytest.mark.parametrize("module", ["zipfile", "backports.zstd.zipfile"])  # The second is that of Python 3.14.
def test_the_unicode_field_comes_first(samples, read, monkeypatch, module):
    monkeypatch.setattr(archive_members, "zipfile", pytest.importorskip(module, exc_type=ImportError))
    result = read(samples / "names-unicode-field.zip", encoding="cp1252")
    assert (result.names, result.problems) == (["отчёт.txt"], [])


def test_the_unicode_field_of_another_name_is_ignored(zip_named, read):
    assert read(zip_named(b"new.txt", extra=struct.pack("<HHBL", 0x7075, 8, 1, zlib.crc32(b"old")) + b"old")).names == [
        "new.txt"
    ]


def test_a_guess_is_a_row(samples, read):
    result = read(samples / "names-cp932.zip")
    assert (result.names, result.problems) == (
        ["予定表一覧.txt"],
        [("予定表一覧.txt", "guessed", "name encoding", "cp932")],
    )


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp866", ["документы/годовой отчёт.txt", "письмо.txt"]),
        ("gbk", ["图书馆/学生名单.txt", "明天的会议.txt", "目录.txt"]),  # The last is valid UTF-8 by chance.
        ("cp932", ["予定表", "資料/会議の記録.txt"]),  # The first ends in the byte of a backslash.
        ("cp850", ["smørrebrød.txt"]),
    ],
)
def test_legacy_names_are_guessed_or_follow_encoding(zip_named, read, page, names):
    path = zip_named(*(name.encode(page) for name in names))
    guessed, given = read(path), read(path, encoding=page)
    assert (guessed.names, guessed.reasons) == (names, [(name, "guessed", "name encoding") for name in names])
    assert (given.names, given.problems) == (names, [])


def test_a_backslash_is_a_folder_only_between_characters(zip_named, read):
    assert read(zip_named("表\\予定.txt".encode("cp932")), encoding="cp932").names == ["表/予定.txt"]


@pytest.mark.parametrize("encoding", [None, "utf-8", "utf-16"])
def test_the_standards_own_page_and_utf8_are_no_guess(zip_named, read, encoding):
    western = ["Größe.txt", "azúcar.txt", "café.txt", "más.txt", "niño.txt", "pidió.txt"]
    for page, names in (("cp437", western), ("utf-8", ["отчёт.txt"])):
        result = read(zip_named(*(name.encode(page) for name in names)), encoding=encoding)
        assert (result.names, result.problems) == (names, [])
