import builtins
import errno
import io
import itertools
import os
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from models import lists_of

import gapindex
from gapindex import CorruptIndexError, GapindexError, IndexLockedError
from gapindex.corpus.records import items
from gapindex.store import manifest
from gapindex.store.locations import storage_at

STEPS = ("write", "fsync", "replace", "mkdir", "unlink", "rmdir")
READS = ((os, "stat"), (os, "fstat"), (os, "scandir"), (io, "open"), (builtins, "open"))
NEW = {"b": "kiwi plum", "d": "lime " + "x" * 300}
WRITES = {
    "rebuild": lambda path, folder: gapindex.build(NEW, path, overwrite=True, reorder=True, threads=1),
    "spill": lambda path, folder: gapindex.build(
        {"a": " ".join(map(str, range(9000)))}, path, overwrite=True, memory_mb=1
    ),
    "add": lambda path, folder: gapindex.add(NEW, path),
    "update": lambda path, folder: gapindex.update(folder, path),
    "delete": lambda path, folder: gapindex.delete(["a"], path),
    "compact": lambda path, folder: gapindex.compact(path),
}


def contents(path):
    index = gapindex.open(path)
    index.check()
    return index.names(range(len(index))), index.terms(), index.problems()


def leftovers(path):
    named = {path / name for name in manifest.read(storage_at(path)).paths() | {"manifest.json", "write.lock"}}
    return set(path.rglob("*")) - named - {file.parent for file in named} - {path / "segments"}


def fail_at(patch, number, failure):
    """Make the number-th change to the disk, or look at it, fail, and return a list that is filled when it has."""
    counter, failed = itertools.count(), []

    def wrap(real):
        def step(*arguments, **options):
            if next(counter) == number:
                failed.append(real)
                failure()
            return real(*arguments, **options)

        return step

    for module, name in READS if failure is bad_sector else ((os, name) for name in STEPS):
        patch.setattr(module, name, wrap(getattr(module, name)))
    patch.setattr(Path, "exists", lambda path: os.path.exists(path))  # any error is a no, as from Python 3.14
    return failed


def full_disk():
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def bad_sector():
    raise OSError(errno.EIO, os.strerror(errno.EIO))


def interrupt():
    raise KeyboardInterrupt


def attempt(write, number, failure):
    """Whether the write got as far as the failure."""
    if failure != "kill":
        with pytest.MonkeyPatch.context() as patch:
            failed = fail_at(patch, number, failure)
            try:
                write()
            except (OSError, GapindexError, KeyboardInterrupt):
                assert failed
        return bool(failed)
    if not (child := os.fork()):
        try:
            fail_at(pytest.MonkeyPatch(), number, lambda: os.kill(os.getpid(), signal.SIGKILL))
            write()
        finally:
            os._exit(0)
    return os.WIFSIGNALED(os.waitpid(child, 0)[1])


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("failure", [full_disk, bad_sector, interrupt, "kill"])
@pytest.mark.parametrize("write", WRITES)
def test_a_failure_at_any_step_leaves_the_old_index_or_the_new(tmp_path, path, write, failure):
    folder, original = tmp_path / "corpus", tmp_path / "original"
    folder.mkdir()
    for name in "abc":
        (folder / name).write_text(f"fig {name}")
    gapindex.build(folder, original, detail="positions")
    gapindex.add({"c": "plum"}, original)
    (folder / "a").write_text("changed")
    shutil.copytree(original, path)
    WRITES[write](path, folder)
    old, new, seen = contents(original), contents(path), set()
    for number in itertools.count():
        shutil.rmtree(path)
        shutil.copytree(original, path)
        if not attempt(lambda: WRITES[write](path, folder), number, failure):
            break
        found = contents(path)
        if write == "update" and failure is bad_sector and "unreadable" in found[2]["reason"].to_pylist():
            assert sorted(found[0]) == ["a", "b", "c"]
        else:
            assert found in (old, new)
        seen.add((path / "manifest.json").read_bytes() == (original / "manifest.json").read_bytes())
        gapindex.delete([], path)
        assert not leftovers(path)
    assert seen == {True, False}


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("failure", [full_disk, interrupt, "kill"])
def test_a_first_build_that_fails_needs_no_clearing_up(path, failure):
    for number in itertools.count():
        if not attempt(lambda: gapindex.build(NEW, path), number, failure):
            break
        if not (path / "manifest.json").exists():
            with pytest.raises(GapindexError):
                gapindex.open(path)
            gapindex.build(NEW, path)
        assert contents(path)[0] == ["b", "d"]
        gapindex.delete([], path)
        assert not leftovers(path)
        shutil.rmtree(path)
    assert number > 10


def test_every_new_file_is_synced_before_the_manifest_names_it(path, monkeypatch):
    synced, fsync, replace = set(), os.fsync, os.replace

    def check_and_replace(source, target):
        assert {entry.stat().st_ino for entry in (path, *path.rglob("*")) if entry.name != "write.lock"} <= synced
        synced.clear()
        replace(source, target)

    monkeypatch.setattr(os, "fsync", lambda descriptor: synced.add(os.fstat(descriptor).st_ino) or fsync(descriptor))
    monkeypatch.setattr(os, "replace", check_and_replace)
    gapindex.build(NEW, path)
    assert synced == {path.stat().st_ino}


def test_nothing_is_cleared_away_before_the_rename_is_safe(path, monkeypatch):
    gapindex.build(["old"], path)
    old, replace = list(path.glob("segments/*/*")), os.replace

    def replace_and_lose_the_disk(source, target):
        replace(source, target)
        monkeypatch.setattr(os, "fsync", lambda _: full_disk())

    monkeypatch.setattr(os, "replace", replace_and_lose_the_disk)
    with pytest.raises(OSError, match="No space"):
        gapindex.build(["new"], path, overwrite=True)
    assert [file.exists() for file in old] == [True] * 3


def test_an_index_is_replaced_only_on_request(path):
    gapindex.build(["old"], path)
    with pytest.raises(FileExistsError, match="overwrite"):
        gapindex.build(["new"], path)
    assert lists_of(gapindex.open(path)) == {"old": [0]}
    (path / "manifest.json").write_text("damaged")
    with pytest.raises(CorruptIndexError):
        gapindex.add(["new"], path)
    assert len(list(path.glob("segments/*/*"))) == 3
    assert lists_of(gapindex.build(["new"], path, overwrite=True)) == {"new": [0]}
    assert not leftovers(path)


@pytest.mark.parametrize("stranger", ["thesis.tex", "manifest.json", "segments/intro.mp4", "terms.parquet"])
def test_a_folder_with_anything_else_is_never_touched(path, stranger):
    (path / "segments").mkdir(parents=True)
    (path / stranger).write_text("{}")
    before = sorted(path.rglob("*"))
    with pytest.raises(FileExistsError, match=stranger):
        gapindex.build(["a"], path, overwrite=True)
    with pytest.raises(GapindexError):
        gapindex.add(["a"], path)
    assert sorted(path.rglob("*")) == before


def test_a_strangers_file_inside_an_index_survives_changes(path):
    gapindex.build(["a"], path)
    (segment,) = path.glob("segments/*")
    (segment / "note.txt").write_text("mine")
    gapindex.compact(path, reorder=True)
    assert (segment / "note.txt").read_text() == "mine"


def test_a_second_writer_is_refused_until_the_first_dies(path):
    gapindex.build(["old"], path)
    script = f"import gapindex; gapindex.add((print(flush=True) or input() for _ in 'a'), {str(path)!r})"
    with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        child.stdout.readline()
        for write in ("rebuild", "add", "delete", "compact"):
            with pytest.raises(IndexLockedError):
                WRITES[write](path, None)
        assert gapindex.open(path).count("old") == 1
        child.kill()
    assert gapindex.add(["new"], path).added == 1


def test_a_second_writer_in_the_same_process_is_refused(path):
    with pytest.raises(IndexLockedError):
        gapindex.build((gapindex.build(["b"], path) for _ in "a"), path)


def test_a_failing_source_stops_all_threads_and_leaves_nothing(path, monkeypatch):
    def texts():
        yield from ["a b c"] * 100
        raise LookupError

    monkeypatch.setattr(items, "BATCH_RECORDS", 7)
    with pytest.raises(LookupError):
        gapindex.build(texts(), path, threads=3)
    assert not path.exists()
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("gapindex")]


@pytest.mark.parametrize("litter", [".DS_Store", "Thumbs.db", "desktop.ini", ".gitkeep", "._manifest.json", ".nfs0001"])
def test_what_systems_leave_in_any_folder_does_not_block_a_rebuild(path, litter):
    gapindex.build(["old"], path)
    for folder in (path, path / "segments", *path.glob("segments/*")):
        (folder / litter).write_text("")
    for _ in range(2):
        assert lists_of(gapindex.build(["new"], path, overwrite=True)) == {"new": [0]}
    assert len(list(path.rglob(litter))) == 3


def test_a_file_system_without_locks_is_named_as_the_cause(path, monkeypatch):
    gapindex.build(["fig"], path)

    def no_locks(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr("fcntl.flock", no_locks)
    with pytest.raises(OSError, match="cannot lock files"):
        gapindex.add(["plum"], path)
