"""The queries, and how to time a set of them."""

import json
import random
import re
import time
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from bench.engines import Ask
from bench.lab import Lab
from bench.timing import race

CLASSES = ["rare AND common", "low AND common", "mid AND mid", "mid AND common", "common AND common", "mid OR mid"]
_QUERIES = 100  # in a class
_LONGEST_WARM_UP = 10  # seconds


def bands(lab: Lab, name: str) -> dict[str, list[str]]:
    """The ASCII terms, by how many documents have them."""

    def find() -> dict[str, list[str]]:
        index = lab.gapindex(name).index
        table, count = index.terms(), len(index)
        terms, df = np.array(table["term"].to_pylist(), object), table["df"].to_numpy()
        shares = {"low": (0.0002, 0.002), "mid": (0.005, 0.05), "common": (0.1, 1)}
        limits = {"rare": (5, 49)} | {band: (low * count, high * count) for band, (low, high) in shares.items()}
        return {
            band: list(filter(str.isascii, terms[(low <= df) & (df <= high)])) for band, (low, high) in limits.items()
        }

    return lab.once(find, "bands", name)


def seeded(lab: Lab, name: str) -> dict[str, list[Ask]]:
    terms, rng = bands(lab, name), random.Random(1)

    def draw(*kinds: str) -> tuple[str, ...]:
        while len(set(words := tuple(rng.choice(terms[kind]) for kind in kinds))) < len(kinds):
            pass
        return words

    work = {label: [Ask(label.split()[1], draw(*label.split()[::2])) for _ in range(_QUERIES)] for label in CLASSES}
    work["five-term AND"] = [Ask("AND", draw("mid", "common", "common", "common", "common")) for _ in range(_QUERIES)]
    work["mid AND NOT common"] = [Ask("AND", draw("mid"), draw("common")) for _ in range(_QUERIES)]
    work["wide prefix"] = [Ask("AND", (f"{letter}*",)) for letter in "bcmprst"]
    return work


def published(lab: Lab) -> dict[str, list[Ask]]:
    """A sample of quickwit-oss/search-benchmark-game. Optional words beside required ones only rank."""
    file = lab.published / "search-benchmark-queries.jsonl"
    work: dict[str, list[Ask]] = {}
    if not file.exists():
        print(f"{file} is not there, so its queries are left out")
        return work
    for line in file.read_text().splitlines():
        query = json.loads(line)["query"]
        signed: dict[str, list[str]] = {"": [], "+": [], "-": []}
        for sign, item in re.findall(r'([+-]?)("[^"]+"|\S+)', query):
            signed[sign].append(item.strip('"'))
        ask = Ask("AND" if signed["+"] else "OR", tuple(signed["+"] or signed[""]), tuple(signed["-"]))
        work.setdefault("published phrases" if '"' in query else f"published {ask.operator}", []).append(ask)
    return {label: random.Random(1).sample(asks, min(len(asks), _QUERIES)) for label, asks in work.items()}


def passages(texts: list[str], rng: random.Random, shortest: int) -> list[list[str]]:
    """The words of some ASCII documents."""
    found = (re.findall("[a-z0-9]+", text.lower()) for text in rng.sample(texts, 5000) if text.isascii())
    return [words for words in found if len(words) >= shortest]


def running_words(sources: list[list[str]], rng: random.Random, length: int) -> list[list[str]]:
    starts = ((words, rng.randrange(len(words) - length)) for words in rng.sample(sources, _QUERIES))
    return [words[start : start + length] for words, start in starts]


def microseconds(runners: Mapping[Any, Callable[[], object]], queries: int, rounds: int = 7) -> dict[Any, float]:
    """A query's mean time in the median round. It warms twice, as the cache keeps a list on its second use."""
    for run in [*runners.values()] * 2:
        run()
    return {name: seconds / queries * 1e6 for name, seconds in race(runners, rounds, patience=0.5).items()}


def warm_lucene(lab: Lab, engines: Mapping[str, Any], asks: list[Ask]) -> None:
    if lucene := engines.get("Lucene"):
        warm_java(lab, lucene, lucene.counter(asks))


def warm_java(lab: Lab, lucene: Any, run: Callable[[], object]) -> None:
    """Run the queries until Java's compiler, which works on other threads, has been idle for half a second."""
    deadline = time.perf_counter() + _LONGEST_WARM_UP
    lab.once(lambda: _repeat(run, 3), "warm", lucene.path)
    while _repeat(run, 0.5) > 0.05 and time.perf_counter() < deadline:
        pass


def _repeat(run: Callable[[], object], seconds: float) -> float:
    """The processor seconds that other threads took meanwhile."""
    end, others = time.perf_counter() + seconds, time.process_time() - time.thread_time()
    while time.perf_counter() < end:
        run()
    return time.process_time() - time.thread_time() - others
