"""Picks the storage for the path that a user gives. Each kind of storage has its line here."""

import os
from pathlib import Path

from gapindex.store.folder_storage import FolderStorage
from gapindex.store.storage import Storage


def storage_at(path: str | os.PathLike[str] | Storage) -> Storage:
    if isinstance(path, Storage):
        return path
    # Path.expanduser would raise for a name such as "~notes".
    return FolderStorage(Path(os.path.expanduser(path)).absolute())
