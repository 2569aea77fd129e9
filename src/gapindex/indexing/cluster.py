"""Runs a build as tasks on an Executor. Only descriptions of work and of files pass through the driver.

Every attempt at a task writes to a folder of its own, and the manifest names only those whose results came back. So a
task may die halfway or run twice.
"""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from itertools import accumulate
from math import isqrt
from typing import Any, TypeVar

from gapindex.corpus import FileSource
from gapindex.corpus.findings import Findings
from gapindex.indexing.inversion import Outcome
from gapindex.indexing.merging import live_weight, merge_segments, warn_of_kept_order
from gapindex.indexing.naming import find_repeat_in
from gapindex.indexing.numbering import check_room
from gapindex.indexing.observing import read_observed, refuse_repeated_id
from gapindex.indexing.token_lists import for_token_lists, is_tokenised
from gapindex.indexing.writer_config import Progress, WriterConfig
from gapindex.store.manifest import SegmentEntry
from gapindex.store.repeated_names import Repeat
from gapindex.support.tasks import run_tasks

TaskResult = TypeVar("TaskResult")

# Each share needs a dictionary of its own, so their number grows only as the square root of the corpus's size.
_SMALLEST_SHARE, _LARGEST_SHARE = 1 << 19, 1 << 28
_SEGMENT_POSTINGS = 1 << 30  # One task writes each finished segment, which has up to about this many postings.


def _on_worker(task: Callable[..., TaskResult], config: WriterConfig, *arguments: Any) -> TaskResult:
    with config.storage.on_worker() as storage:
        return task(replace(config, storage=storage), *arguments)


def _run(
    executor: Executor, task: Callable[..., TaskResult], config: WriterConfig, arguments: Sequence[tuple[Any, ...]]
) -> Iterator[TaskResult]:
    return run_tasks(executor, _on_worker, [(task, config, *each) for each in arguments])


def _hand_over(config: WriterConfig, entries: list[SegmentEntry]) -> None:
    config.storage.hand_over([path for entry in entries for path in entry.paths()])


def _peek_at_share(_: WriterConfig, share: FileSource) -> bool | None:
    return is_tokenised(read() for read in share.jobs())


def _read_share(config: WriterConfig, share: FileSource) -> tuple[Outcome, Findings]:
    outcome, findings = read_observed(share, config, None)
    outcome.segments = [entry for entry in outcome.segments if entry.documents]
    _hand_over(config, outcome.segments)
    return outcome, findings


def _find_repeat(config: WriterConfig, entries: list[SegmentEntry]) -> Repeat | None:
    return find_repeat_in(entries, config)


def _merge(
    config: WriterConfig, entries: list[SegmentEntry], reorder: bool, first_row: int
) -> tuple[SegmentEntry, bool]:
    entry, is_reordered = merge_segments(entries, config, reorder, first_row)
    _hand_over(config, [entry])
    return entry, is_reordered


def _are_tokenised(executor: Executor, shares: list[FileSource], config: WriterConfig) -> bool:
    """Ask one share at a time, since the first nearly always decides."""
    for share in shares:
        (verdict,) = _run(executor, _peek_at_share, config, [(share,)])
        if verdict is not None:
            return verdict
    return False


def _in_groups(entries: list[SegmentEntry]) -> list[list[SegmentEntry]]:
    groups: dict[int, list[SegmentEntry]] = {}
    for entry, postings in zip(entries, accumulate(map(live_weight, entries)), strict=True):
        groups.setdefault(postings // _SEGMENT_POSTINGS, []).append(entry)
    return list(groups.values())


def read_on(
    executor: Executor, source: FileSource, config: WriterConfig, reorder: bool, progress: Progress | None
) -> tuple[WriterConfig, Outcome, Findings]:
    """Read the corpus on the executor. The config that is returned says whether it turned out to be token lists."""
    config = replace(config, threads=config.threads or 1)  # The executor decides how many cores work.
    total = source.total_bytes() or 0
    shares = source.split(min(isqrt(max(total, 1) * _SMALLEST_SHARE), _LARGEST_SHARE))
    if config.settings.text.kind == "builtin" and _are_tokenised(executor, shares, config):
        config = for_token_lists(config)
    outcome, findings = Outcome([]), Findings()
    parts = _run(executor, _read_share, config.for_temporary_segments(), [(share,) for share in shares])
    for done, (part, found) in enumerate(parts, 1):
        findings.extend(found)
        _hand_over(config, part.segments)
        outcome.segments += part.segments
        outcome.problems += part.problems
        if progress:
            progress(total * done // len(shares), total)
    check_room(sum(entry.documents for entry in outcome.segments))
    (repeat,) = _run(executor, _find_repeat, config, [(outcome.segments,)])
    refuse_repeated_id(repeat, source, findings)

    groups = _in_groups(outcome.segments)
    first_rows = accumulate((sum(entry.documents for entry in group) for group in groups), initial=0)
    merges = [(group, reorder, first_row) for group, first_row in zip(groups, first_rows, strict=False)]
    merged = list(_run(executor, _merge, config, merges))
    if reorder and not all(is_reordered for _, is_reordered in merged):
        warn_of_kept_order(config)
    return config, replace(outcome, segments=[entry for entry, _ in merged]), findings
