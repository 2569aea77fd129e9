import errno
import os
from functools import partial
from types import SimpleNamespace

import pytest

import gapindex
from gapindex.corpus import ReadOptions, open_source
from gapindex.corpus.folders import walking
from gapindex.corpus.folders.disk_source import FILES_BYTES
from gapindex.errors import CorpusError


def test_order_is_that_of_the_path_strings(tmp_path, write, read):
    names = ["a/b", "a.txt", "a-b/c", "a0", "B", "a/b.c/d", "a/b0", "é", "a b"]
    for name in names:
        write(name, name)
    assert read(tmp_path).pairs == [(name, name) for name in sorted(names)]


def test_a_name_that_is_not_utf8_opens(tmp_path, write_not_utf8, read):
    write_not_utf8(tmp_path, b"caf\xe9.txt", "fig")
    assert (tmp_path / read(tmp_path).names[0]).read_text() == "fig"


def test_hidden_entries_are_opt_in(tmp_path, write, read):
    for name in (".env", ".git/a", ".git/b", "seen"):
        write(name)
    assert read(tmp_path).names == ["seen"]
    assert read(tmp_path).reasons == [(".env", "skipped", "hidden"), (".git", "skipped", "hidden")]
    assert read(tmp_path, hidden=True).names == [".env", ".git/a", ".git/b", "seen"]


def test_links_loops_and_pipes(tmp_path, write, read):
    write("real/file", "fig")
    links = {"alias": "real", "copy": "real/file", "gone": "nowhere", "real/up": "..", "self": "self"}
    for name, target in links.items():
        (tmp_path / name).symlink_to(target)
    os.mkfifo(tmp_path / "pipe")
    plain, followed = read(tmp_path), read(tmp_path, follow_links=True)
    assert plain.names == ["real/file"]
    assert {p.name: p.reason for p in plain.problems} == dict.fromkeys(links, "link") | {"pipe": "not a regular file"}
    assert followed.pairs == [("alias/file", "fig"), ("copy", "fig"), ("real/file", "fig")]
    assert {problem.name: problem.reason for problem in followed.problems} == {
        "alias/up": "link loop",
        "gone": "dangling link",
        "pipe": "not a regular file",
        "real/up": "link loop",
        "self": "link loop",
    }


@pytest.mark.parametrize(
    ("options", "names", "passed_over"),
    [
        ({"include": "*.md"}, ["a.md", "docs/b.md", "src/docs/d.md"], [".git"]),
        ({"include": "docs/"}, ["docs/b.md", "docs/c.txt", "src/docs/d.md"], [".git"]),
        ({"include": "docs/**"}, ["docs/b.md", "docs/c.txt"], []),
        ({"include": "./docs", "exclude": "*.txt"}, ["docs/b.md"], []),
        ({"exclude": [".*", "docs/"]}, ["a.md"], []),
        ({"exclude": ["docs/**", "!docs/c.txt", "/src", ".git"]}, ["a.md", "docs/c.txt"], [".env"]),
    ],
)
def test_patterns(tmp_path, write, read, options, names, passed_over):
    for name in (".env", ".git/x", "a.md", "docs/b.md", "docs/c.txt", "src/docs/d.md"):
        write(name)
    result = read(tmp_path, **options)
    assert (result.names, [problem.name for problem in result.problems]) == (names, passed_over)


@pytest.mark.parametrize("index", ["corpus.idx", ".idx", "sub/idx"])
def test_the_index_is_passed_over_even_if_made_later(tmp_path, write, read, index):
    write("a")
    source = open_source(tmp_path, ReadOptions(), skip=tmp_path / "sub" / ".." / index)
    write(f"{index}/manifest.json")
    result = read(source)
    assert (result.names, result.problems) == (["a"], [])


def test_unreadable_entries_are_rows(tmp_path, write, read, monkeypatch):
    for name in ("a", "locked", "lockeddir/b", "z"):
        write(name, "\x1b[m")  # A file with an escape is opened from Python, where the refusal is staged.

    def guarded(call, path, *rest):
        if "locked" in f"{os.path.basename(path.rstrip('/'))} {rest}":
            raise PermissionError(errno.EACCES, "Permission denied")
        return call(path, *rest)

    monkeypatch.setattr(os, "open", partial(guarded, os.open))
    monkeypatch.setattr(walking, "list_folder", partial(guarded, walking.list_folder))
    result = read(tmp_path)
    assert result.names == ["a", "z"]
    assert result.problems == [(name, "skipped", "unreadable", "Permission denied") for name in ("locked", "lockeddir")]
    with pytest.raises(CorpusError, match="Permission denied"):
        read(tmp_path / "lockeddir")


def test_the_walk_is_lazy(tmp_path, write, read):
    write("a", "x" * FILES_BYTES)
    write("b")
    write("c/early")
    jobs = open_source(tmp_path, ReadOptions()).jobs()
    next(jobs)
    write("c/late")
    assert next(jobs)().documents["name"].to_pylist() == ["b", "c/early", "c/late"]


def test_a_time_beyond_64_bits_is_zero():
    def stored(time):
        return walking.file_entry("a", SimpleNamespace(st_size=1, st_mtime_ns=time)).mtime_ns

    assert [stored(time) for time in (-11_644_473_600 * 10**9, 2**63)] == [0, 0]
    assert [stored(time) for time in (-1, 9 * 10**18 + 7)] == [-1, 9 * 10**18 + 7]


def test_an_unreadable_lost_and_found_passes_strict(tmp_path, write, path, monkeypatch):
    def list_folder(root, name, hidden, original=walking.list_folder):
        if name:
            raise PermissionError(errno.EACCES, "Permission denied")
        return original(root, name, hidden)

    monkeypatch.setattr(walking, "list_folder", list_folder)
    write("volume/lost+found/#12")
    volume = write("volume/a", "fig").parent
    index = gapindex.build(volume, path, strict=True, gitignore=True)
    assert (len(index), index.problems()["name"].to_pylist()) == (1, ["lost+found"])
    assert gapindex.update(volume, path, strict=True) == gapindex.Changes(problems=1)
    write("volume/private/b")
    with pytest.raises(CorpusError, match="private: unreadable"):
        gapindex.update(volume, path, strict=True)


@pytest.mark.parametrize("name", ["lost+found", ".Trashes", "System Volume Information"])
def test_a_fresh_volume_can_hold_an_index(write, name):
    kept = write(f"volume/{name}/#12", "kept")
    assert len(gapindex.build(["fig"], kept.parents[1])) == 1
    assert len(gapindex.build(["fig", "plum"], kept.parents[1], overwrite=True)) == 2
    assert kept.read_text() == "kept"
