"""Helpers are threads that wait between queries, because starting one takes a tenth of a millisecond."""

import os
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue

_IDLE_SECONDS = 1.0  # A helper that has had no job for this long ends.


class _Helpers:
    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        self._jobs: SimpleQueue[Callable[[], None]] = SimpleQueue()
        self._threads: set[threading.Thread] = set()

    def offer(self, job: Callable[[], None], count: int) -> None:
        """Have up to `count` helpers run the job. They may come late or never, so the caller must not rely on them."""
        for _ in range(count):
            self._jobs.put(job)
        while len(self._threads) < count:
            self._threads.add(thread := threading.Thread(target=self._work, name="gapindex helper", daemon=True))
            try:
                thread.start()
            except RuntimeError:
                return
            finally:
                if not thread.is_alive():  # The system refused the thread, or Ctrl-C came before it started.
                    self._threads.discard(thread)
                    self._drop_jobs()

    def _work(self) -> None:
        try:
            with suppress(Empty):
                while True:
                    self._jobs.get(timeout=_IDLE_SECONDS)()
        finally:
            self._threads.discard(threading.current_thread())
            self._drop_jobs()

    def _drop_jobs(self) -> None:
        """A job that nobody takes would keep its index's files open."""
        with suppress(Empty):
            while not self._threads:
                self._jobs.get_nowait()


HELPERS = _Helpers()
os.register_at_fork(after_in_child=HELPERS.forget)
