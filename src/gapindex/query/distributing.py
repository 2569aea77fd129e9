"""Divides a batch of queries among an executor's workers, each of which gets a pickle of the index."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from typing import Any, TypeVar

from gapindex.support.tasks import run_tasks

Result = TypeVar("Result")

_MOST_TASKS, _LEAST_QUERIES = 64, 16  # Each task opens the index anew, so it must have enough work to repay that.


def in_parts(executor: Executor, task: Callable[..., Result], queries: Sequence[Any], *shared: Any) -> list[Result]:
    """Each task is given some of the queries, the number of the first of those, and then the shared arguments."""
    step = max(-(-len(queries) // _MOST_TASKS), _LEAST_QUERIES)
    parts = [(queries[first : first + step], first, *shared) for first in range(0, len(queries), step)]
    return list(run_tasks(executor, task, parts))
