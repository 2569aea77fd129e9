import errno
import fcntl
import os
import stat

import pytest

import gapindex
from gapindex.store import durable


def fail_syncing(monkeypatch, is_kind, number):
    def fsync(descriptor):
        if is_kind(os.fstat(descriptor).st_mode):
            raise OSError(number, os.strerror(number))

    monkeypatch.setattr(os, "fsync", fsync)


def imitate_macos(monkeypatch, number=0):
    """Return a list that takes the inode of each full sync, which then fails with this error number."""
    flushed = []

    def control(descriptor, command):
        assert command == fcntl.F_FULLFSYNC
        flushed.append(os.fstat(descriptor).st_ino)
        if number:
            raise OSError(number, os.strerror(number))

    monkeypatch.setattr(fcntl, "F_FULLFSYNC", 51, raising=False)
    monkeypatch.setattr(fcntl, "fcntl", control)
    return flushed


@pytest.mark.parametrize("number", [errno.EINVAL, errno.ENOTSUP])
def test_an_index_is_written_where_folders_cannot_be_synced(path, monkeypatch, number):
    fail_syncing(monkeypatch, stat.S_ISDIR, number)
    gapindex.build({"a": "kiwi"}, path)
    gapindex.add({"b": "kiwi"}, path)
    gapindex.compact(path)
    assert len(gapindex.open(path).search("kiwi")) == 2


@pytest.mark.parametrize(("is_kind", "number"), [(stat.S_ISDIR, errno.EIO), (stat.S_ISREG, errno.EINVAL)])
def test_any_other_failure_to_sync_stops_the_write(path, monkeypatch, is_kind, number):
    fail_syncing(monkeypatch, is_kind, number)
    with pytest.raises(OSError, match=os.strerror(number)):
        gapindex.build(["kiwi"], path)


def test_macos_flushes_the_drive_for_every_file(path, monkeypatch):
    flushed = imitate_macos(monkeypatch)
    gapindex.build(["kiwi"], path)
    assert {entry.stat().st_ino for entry in (path, *path.rglob("*")) if entry.name != "write.lock"} <= set(flushed)


def test_a_full_sync_may_be_refused_but_may_not_fail(tmp_path, monkeypatch):
    flushed = imitate_macos(monkeypatch, errno.ENOTSUP)
    durable.sync(tmp_path)
    assert flushed
    imitate_macos(monkeypatch, errno.EIO)
    with pytest.raises(OSError, match=tmp_path.name):
        durable.sync(tmp_path)
