"""Workers are the threads that share one call's work."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from queue import SimpleQueue
from typing import Any, Generic, Self, TypeVar

from gapindex.native.compiled import stop_on
from gapindex.support.cores import core_count

Result = TypeVar("Result")

_AHEAD = 8  # This many extra jobs are queued, so that one long job does not leave the other threads idle.


class Workers:
    """Run jobs on `count` threads, including the caller's. Leaving the `with` block stops whatever is still running.

    If no thread can start, the caller runs every job. A ThreadPoolExecutor would refuse the work instead. It also
    refuses all work once the main thread has ended, so it cannot be used in an atexit handler.
    """

    def __init__(self, count: int | None) -> None:
        self.count = count or core_count()
        self._stop = threading.Event()
        self._waiting: SimpleQueue[_Task[Any] | None] = SimpleQueue()
        self._threads: list[threading.Thread] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._waiting.put(None)
        for thread in self._threads:
            thread.join()

    def _work(self) -> None:
        stop_on(self._stop)
        while (task := self._waiting.get()) is not None and not self._stop.is_set():
            task.run_unless_taken(BaseException)
            del task  # Its result may be large, and the wait for the next one long.
        self._waiting.put(None)  # This wakes the next thread, which must end too.

    def _offer(self, task: "_Task[Any]") -> None:
        if len(self._threads) < self.count - 1:
            thread = threading.Thread(target=self._work, name="gapindex")
            try:
                thread.start()
                self._threads.append(thread)
            except RuntimeError:
                self.count = len(self._threads) + 1
        if self._threads:
            self._waiting.put(task)

    def run(self, jobs: Iterable[Callable[[], Result]], ahead: int = _AHEAD) -> Iterator[Result]:
        """Start the jobs in order, a few ahead, and yield their results in order. Only the caller advances `jobs`."""
        tasks: deque[_Task[Result]] = deque()
        for number, job in enumerate(jobs):
            tasks.append(_Task(job))
            if number == 0 and self.count > 1 and not self._threads:
                continue  # Starting a thread is not worth it unless there is a second job.
            for task in tasks if number == 1 else [tasks[-1]]:
                self._offer(task)
            if not self._threads or len(tasks) > 2 * self.count + ahead:
                yield _first_result(tasks)
        while tasks:
            yield _first_result(tasks)


class _Task(Generic[Result]):
    """A task is a job that is run by whichever thread takes it first."""

    def __init__(self, job: Callable[[], Result]) -> None:
        self._untaken, self._results, self._errors = [job], list[Result](), list[BaseException]()
        self.done = threading.Event()

    def run_unless_taken(self, kept_errors: type[BaseException]) -> bool:
        """Return whether later jobs are worth starting. An error is kept for later, as an earlier job may fail too."""
        try:
            job = self._untaken.pop()
        except IndexError:
            return True
        try:
            self._results.append(job())
        except kept_errors as error:
            self._errors.append(error)
        self.done.set()
        return not self._errors

    def take_result(self) -> Result:
        """Wait for the result or error and give it up, so the task holds no memory and is in no reference cycle."""
        self.done.wait()
        if self._errors:
            raise self._errors.pop()
        return self._results.pop()


def _first_result(tasks: deque[_Task[Result]]) -> Result:
    """Return the first task's result. Instead of waiting for it, run the tasks that no other thread has taken."""
    for task in tasks:
        if tasks[0].done.is_set() or not task.run_unless_taken(Exception):
            break
    return tasks.popleft().take_result()
