"""Runs tasks on the user's Executor."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from typing import Any, TypeVar

Result = TypeVar("Result")


def _task(_unique: str, function: Callable[..., Result], *arguments: Any) -> Result:
    """`_unique` stops Dask from reusing an earlier result, whose files a failed build may have removed."""
    return function(*arguments)


def run_tasks(
    executor: Executor, task: Callable[..., Result], arguments: Sequence[tuple[Any, ...]]
) -> Iterator[Result]:
    """Yield the results in order. If the caller stops early, the tasks that have not begun are cancelled."""
    futures = [executor.submit(_task, os.urandom(8).hex(), task, *each) for each in arguments]
    try:
        for future in futures:
            yield future.result()
    finally:
        for future in futures:
            future.cancel()
