"""Decides when the files that a bucket's manifest no longer names may go.

A store has no locks, so a writer cannot know who else is at work. Before it commits, it puts an empty marker for each
file that it retires, and the marker's time says how long ago readers could last have opened that file. A file that has
no marker and is not in the manifest may be about to be committed.
"""

import re
from collections.abc import Collection
from contextlib import suppress
from functools import partial
from time import time

from gapindex.store import layout
from gapindex.support.object_store import MissingObjectError, ObjectStore
from gapindex.support.waiting import side_by_side

_DAY = 24 * 3600
RETIRED_SECONDS, UNCOMMITTED_SECONDS = _DAY, 7 * _DAY
LONGEST_WRITE_SECONDS = UNCOMMITTED_SECONDS - _DAY
_MARKERS = "retired/"
OUR_OBJECT = re.compile(f"(?:{_MARKERS})?(?:{layout.OUR_PATH.pattern})")


def retire(store: ObjectStore, names: Collection[str]) -> None:
    side_by_side([partial(store.put, _MARKERS + name, b"") for name in names])


def was_retired(store: ObjectStore, name: str) -> bool:
    return store.find(_MARKERS + name) is not None


def remove(store: ObjectStore, names: Collection[str]) -> None:
    def delete(name: str) -> None:
        with suppress(MissingObjectError):
            store.delete(name)

    side_by_side([partial(delete, name) for name in names], 32)


def remove_expired(store: ObjectStore, kept: Collection[str]) -> None:
    """Remove what is due. Read `kept` from the manifest just before, so that the listing has every needed marker."""
    age = {each.name: time() - each.mtime_ns / 1e9 for each in store.listing() if OUR_OBJECT.fullmatch(each.name)}
    markers = {name.removeprefix(_MARKERS): seconds for name, seconds in age.items() if name.startswith(_MARKERS)}

    def is_expired(name: str) -> bool:
        """A marker that is older than its file was left by an earlier file of that name."""
        is_retired = name in markers and markers[name] <= age[name] + 1
        return markers[name] > RETIRED_SECONDS if is_retired else age[name] > UNCOMMITTED_SECONDS

    unnamed = (name for name in age.keys() - {*kept, layout.MANIFEST} if not name.startswith(_MARKERS))
    remove(store, expired := set(filter(is_expired, unnamed)))
    # A marker goes only with its file or after it. Otherwise a file that was just retired could look abandoned.
    gone = (name for name in markers if name in expired or (name not in age and markers[name] > RETIRED_SECONDS))
    remove(store, [_MARKERS + name for name in gone])
