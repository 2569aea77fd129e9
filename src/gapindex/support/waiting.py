"""Makes calls that mostly wait, such as requests to a server, side by side."""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TypeVar

Result = TypeVar("Result")

_MOST_THREADS = 96
_NAME = "gapindex request"


def side_by_side(calls: Sequence[Callable[[], Result]], most: int = _MOST_THREADS) -> list[Result]:
    """The caller only waits, so Ctrl-C reaches it at once. The calls that have begun then end by themselves."""
    waiting, results, errors = list(enumerate(calls))[::-1], dict[int, Result](), list[BaseException]()

    def work() -> None:
        while not errors:
            try:
                place, call = waiting.pop()
            except IndexError:
                return
            try:
                results[place] = call()
            except BaseException as error:
                errors.append(error)

    threads, is_nested = [], len(calls) == 1 and threading.current_thread().name == _NAME
    try:
        with suppress(RuntimeError):  # The system may refuse a thread.
            for _ in range(0 if is_nested else min(len(calls), most)):
                (thread := threading.Thread(target=work, name=_NAME, daemon=True)).start()
                threads.append(thread)
        for thread in threads:
            thread.join()
        work()
    finally:
        waiting.clear()
    if errors:
        raise errors.pop(0)
    return [results[place] for place in range(len(calls))]
