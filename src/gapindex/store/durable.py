"""Writes local files so that they survive a power cut."""

import errno
import fcntl
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

# File systems answer with these errors when they do not support an operation.
_REFUSALS = {errno.EINVAL, errno.ENOTSUP, errno.EOPNOTSUPP, errno.ENOTTY}


class LocalFile:
    """A new file. It keeps no buffer, so a failure leaves nothing to flush, and its errors name it."""

    def __init__(self, path: Path) -> None:
        self._path, self._file = path, open(path, "xb", buffering=0)  # noqa: SIM115

    def write(self, data: Any) -> None:
        rest = memoryview(data).cast("B")
        try:
            while rest:
                rest = rest[os.write(self._file.fileno(), rest) :]
        except OSError as error:
            error.filename = str(self._path)
            raise

    def close(self) -> None:
        self._file.close()


@contextmanager
def _unless_refused() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno not in _REFUSALS:
            raise


def sync(path: Path) -> None:
    """Make a file's bytes, or a folder's entries, survive a power cut."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        # Some network and shared file systems sync files only, and offer nothing else for a folder.
        with _unless_refused() if stat.S_ISDIR(os.fstat(descriptor).st_mode) else nullcontext():
            os.fsync(descriptor)
        if hasattr(fcntl, "F_FULLFSYNC"):  # On macOS, fsync stops at the drive's cache.
            with _unless_refused():
                fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
    except OSError as error:
        error.filename = str(path)
        raise
    finally:
        os.close(descriptor)
