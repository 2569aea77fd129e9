"""Gives ids in the corpus's order to batches that are read in any order, and whose sizes are known only then."""

import threading

from gapindex.errors import CorpusError
from gapindex.native.compiled import Stopped

MAX_DOCUMENTS = (1 << 32) - 1


def check_room(documents: int) -> None:
    if documents > MAX_DOCUMENTS:
        raise CorpusError(f"an index holds at most {MAX_DOCUMENTS:,} documents")


class Numbering:
    """Leaving the `with` block releases every thread that still waits, since an earlier batch may never be read."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._counts: dict[int, int] = {}  # the sizes of the batches that have overtaken an earlier one
        self._first_ids: dict[int, int] = {}
        self._next_batch = self._next_id = 0
        self._over = False

    def __enter__(self) -> None:
        pass

    def __exit__(self, *_: object) -> None:
        with self._changed:
            self._over = True
            self._changed.notify_all()

    def report(self, batch: int, count: int) -> None:
        with self._changed:
            self._counts[batch] = count
            while self._next_batch in self._counts:
                self._first_ids[self._next_batch] = self._next_id
                self._next_id += self._counts.pop(self._next_batch)
                self._next_batch += 1
            self._changed.notify_all()

    def first_id(self, batch: int) -> int:
        """Wait until this batch and all before it have been reported."""
        with self._changed:
            self._changed.wait_for(lambda: self._over or batch in self._first_ids)
            if self._over:
                raise Stopped
            return self._first_ids.pop(batch)
