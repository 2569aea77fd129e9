"""The clock."""

import gc
import multiprocessing
import random
import statistics
import time
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any


def has_enough(seconds: list[float], patience: float) -> bool:
    """After three runs or more that took `patience` seconds together."""
    return len(seconds) >= 3 and sum(seconds) > patience


def race(
    runners: Mapping[Any, Callable[[], object]],
    rounds: int,
    patience: float = 5,
    before: Callable[[Any], object] = lambda name: None,
) -> dict[Any, float]:
    """Each runner's median seconds. They take turns, so that a noisy moment hits them alike.

    The order changes with each round, since a build is slower right after another engine's than after its own.
    """
    shuffled = partial(random.Random(1).sample, list(runners.items()), len(runners))
    seconds: dict[Any, list[float]] = {name: [] for name in runners}
    for _ in range(rounds):
        for name, run in shuffled():
            if not has_enough(seconds[name], patience):
                before(name)
                start = time.perf_counter()
                run()
                seconds[name].append(time.perf_counter() - start)
    return {name: statistics.median(each) for name, each in seconds.items()}


def hide_from_collector() -> None:
    """No engine must pay for walking what the harness holds."""
    gc.freeze()


def run_all(call: Callable[[Any], object], arguments: Iterable[Any]) -> None:
    for argument in arguments:
        call(argument)


def apart(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call it in a fresh process."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()
