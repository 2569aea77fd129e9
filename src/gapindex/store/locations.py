"""Picks the storage for the path or the URL that a user gives. Each kind of storage has its line here."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gapindex.errors import warn
from gapindex.store.folder_storage import FolderStorage
from gapindex.store.storage import Storage
from gapindex.support.urls import is_url

StorageOptions = Mapping[str, Any] | None


def storage_at(path: str | os.PathLike[str] | Storage, options: StorageOptions = None) -> Storage:
    if isinstance(path, Storage):
        return path
    if is_url(path):
        from gapindex.store.remote.url_storage import UrlStorage
        from gapindex.support.object_store import ObjectStore

        return UrlStorage(ObjectStore(path, options))
    if not isinstance(path, str | bytes | os.PathLike):
        raise TypeError(
            f"expected an index's path or URL, not {type(path).__name__}; if it is in memory, save it first"
        )
    # Path.expanduser would raise for a name such as "~notes".
    return FolderStorage(Path(os.path.expanduser(path)).absolute())


def new_storage_at(path: str | os.PathLike[str] | Storage, options: StorageOptions = None) -> Storage:
    """Give the storage for an index that is to be made, and warn if the path looks like something that it is not."""
    if path == ":memory:":
        warn('":memory:" is only the name of a folder here; to keep an index in memory, give `build` no path')
    elif isinstance(path, os.PathLike) and is_url(os.fsdecode(path).replace(":/", "://", 1)):
        warn("a Path cannot hold a URL, so the index goes to a local folder; give the URL as a str")
    elif isinstance(path, str) and not is_url(path) and path.partition("://")[0].isalnum() and "://" in path:
        warn(
            f"gapindex cannot write to {path.partition('://')[0]}://, so the index goes to a local folder of that name"
        )
    return storage_at(path, options)
