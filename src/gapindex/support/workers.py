"""The threads of one write."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Generic, Self, TypeVar

from gapindex.native.interrupts import stop_on
from gapindex.support.cores import core_count

Result = TypeVar("Result")

_AHEAD = 8  # jobs, so that one long one does not leave the other threads idle


class Workers:
    """The caller's thread is one of them, since one more would have to share a core and hold the others up.

    Leaving the block stops whatever is still running.
    """

    def __init__(self, count: int | None) -> None:
        self.count = count or core_count()
        self._stop = threading.Event()
        self._pool = ThreadPoolExecutor(self.count - 1, "gapindex", stop_on, (self._stop,)) if self.count > 1 else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        if self._pool is not None:
            self._pool.shutdown(cancel_futures=True)

    def run(self, jobs: Iterable[Callable[[], Result]], ahead: int = _AHEAD) -> Iterator[Result]:
        """Start the jobs in order, a few ahead, and yield their results in order. Only the caller advances `jobs`."""
        if self._pool is None:
            yield from (job() for job in jobs)
            return
        queue: deque[_Task[Result]] = deque()
        for job in jobs:
            queue.append(_Task(job, self._pool.submit(job)))
            if len(queue) > 2 * self.count + ahead:
                yield _first_result(queue)
        while queue:
            yield _first_result(queue)


@dataclass
class _Task(Generic[Result]):
    job: Callable[[], Result]
    future: Future[Result]

    def run_unless_started(self) -> bool:
        """Return whether later jobs are still worth starting."""
        if self.future.cancel():
            self.future = Future()
            try:
                self.future.set_result(self.job())
            except Exception as error:  # it waits its turn, as an earlier job may fail too
                self.future.set_exception(error)
                return False
        return True


def _first_result(queue: deque[_Task[Result]]) -> Result:
    """In place of waiting for it, take on the jobs that no other thread has."""
    for task in queue:
        if queue[0].future.done() or not task.run_unless_started():
            break
    return queue.popleft().future.result()
