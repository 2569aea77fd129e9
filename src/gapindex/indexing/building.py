"""A new index from a corpus."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import pyarrow as pa

from gapindex import names
from gapindex.corpus import DocumentBatch, FileSource, Problem, Source
from gapindex.indexing.cluster import read_on
from gapindex.indexing.merging import merge_segments
from gapindex.indexing.naming import find_repeat_in, refuse_repeat
from gapindex.indexing.plan import Plan, Progress
from gapindex.indexing.reading import Outcome, read_segment
from gapindex.indexing.token_lists import for_token_lists, is_tokenised
from gapindex.store import problems, transaction
from gapindex.store.manifest import Manifest


def problem_table(found: list[Problem]) -> pa.Table:
    columns = [names.to_arrow([getattr(problem, column) for problem in found]) for column in problems.SCHEMA.names]
    return pa.Table.from_arrays(columns, schema=problems.SCHEMA)


def read_checked(source: Source, plan: Plan, first_row: int, progress: Progress | None) -> Outcome:
    """Read a corpus into one segment with no name twice, or into none if it has no documents."""
    outcome = read_segment(source, plan, first_row, progress)
    refuse_repeat(find_repeat_in(outcome.segments, plan), source)
    return replace(outcome, segments=[entry for entry in outcome.segments if entry.documents])


class _Peeked(Source):
    """A corpus that has been read up to its first batch with any content, to see whether the user tokenised it."""

    def __init__(self, source: Source) -> None:
        self._source, self._rest = source, source.jobs()
        self._batches: deque[DocumentBatch] = deque()
        self.is_tokenised = is_tokenised(map(self._keep, self._rest))

    def _keep(self, read: Callable[[], DocumentBatch]) -> DocumentBatch:
        self._batches.append(read())
        return self._batches[-1]

    def jobs(self) -> Iterator[Callable[[], DocumentBatch]]:
        while self._batches:
            yield partial(replace, self._batches.popleft())
        yield from self._rest

    def place(self, row: int) -> str:
        return self._source.place(row)

    def total_bytes(self) -> int | None:
        return self._source.total_bytes()


def _read_here(source: Source, plan: Plan, reorder: bool, progress: Progress | None) -> tuple[Plan, Outcome]:
    if plan.settings.text.kind == "builtin":
        if progress:
            source.total_bytes()  # before the walk begins, which can then use its listing
        source = _Peeked(source)
        plan = for_token_lists(plan) if source.is_tokenised else plan
    outcome = read_checked(source, plan.for_drafts() if reorder else plan, 0, progress)
    if reorder and outcome.segments:
        outcome.segments = [merge_segments(outcome.segments, plan, reorder)]
    return plan, outcome


def build_index(
    source: Source, digest: str | None, plan: Plan, reorder: bool, executor: Executor | None, progress: Progress | None
) -> Manifest:
    """Write and commit an index in a folder that the caller holds."""
    if executor is None:
        plan, outcome = _read_here(source, plan, reorder, progress)
    elif isinstance(source, FileSource):
        plan, outcome = read_on(executor, source, plan, reorder, progress)
    else:
        raise ValueError("with an executor the workers read the corpus themselves, so it must be a folder or a file")
    files = problems.write_problems(plan.index, problem_table(outcome.problems))
    rows_read = sum(entry.documents for entry in outcome.segments)
    manifest = Manifest(plan.settings, tuple(outcome.segments), files, digest, rows_read)
    transaction.commit(plan.index, manifest)
    return manifest
