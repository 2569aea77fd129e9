"""Builds a new index from a corpus."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import pyarrow as pa

from gapindex.corpus import DocumentBatch, FileSource, Problem, Source
from gapindex.corpus.findings import Findings
from gapindex.indexing.cluster import read_on
from gapindex.indexing.inversion import Outcome
from gapindex.indexing.merging import merge_or_warn
from gapindex.indexing.naming import find_repeat_in
from gapindex.indexing.observing import counted_problems, give_advice, read_observed, refuse_repeated_id
from gapindex.indexing.token_lists import for_token_lists, is_tokenised
from gapindex.indexing.writer_config import Progress, WriterConfig
from gapindex.store import problems, transaction
from gapindex.store.manifest import Manifest
from gapindex.support import names


def problem_table(found: list[Problem]) -> pa.Table:
    columns = [names.to_arrow([getattr(problem, column) for problem in found]) for column in problems.SCHEMA.names]
    return pa.Table.from_arrays(columns, schema=problems.SCHEMA)


def read_checked(source: Source, config: WriterConfig, first_row: int, progress: Progress | None) -> Outcome:
    """Read documents into one new segment, and refuse a repeated name. With no documents there is no segment."""
    outcome, findings = _read_named(source, config, first_row, progress)
    return replace(outcome, problems=outcome.problems + counted_problems(findings, config))


def _read_named(
    source: Source, config: WriterConfig, first_row: int, progress: Progress | None
) -> tuple[Outcome, Findings]:
    outcome, findings = read_observed(source, config, first_row, progress)
    refuse_repeated_id(find_repeat_in(outcome.segments, config), source, findings)
    return replace(outcome, segments=[entry for entry in outcome.segments if entry.documents]), findings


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


def _read_here(
    source: Source, config: WriterConfig, reorder: bool, progress: Progress | None
) -> tuple[WriterConfig, Outcome, Findings]:
    if config.settings.text.kind == "builtin":
        if progress:
            source.total_bytes()  # Asking before the walk begins lets the walk reuse the listing.
        source = _Peeked(source)
        config = for_token_lists(config) if source.is_tokenised else config
    outcome, findings = _read_named(source, config.for_temporary_segments() if reorder else config, 0, progress)
    if reorder and outcome.segments:
        outcome.segments = [merge_or_warn(outcome.segments, config, reorder)]
    return config, outcome, findings


def build_index(
    source: Source,
    digest: str | None,
    way_to_corpus: str | None,
    config: WriterConfig,
    reorder: bool,
    executor: Executor | None,
    progress: Progress | None,
) -> Manifest:
    """Write and commit an index. The caller must hold the storage for writing."""
    if executor is None:
        config, outcome, findings = _read_here(source, config, reorder, progress)
    elif isinstance(source, FileSource):
        config, outcome, findings = read_on(executor, source, config, reorder, progress)
    else:
        raise ValueError(
            "with an executor the workers read the corpus themselves, so it must be a folder, a file or a URL"
        )
    findings.refuse_unknown_fields([*config.settings.fields, *config.settings.stored_columns])
    findings.refuse_unreadable_fields()
    outcome.problems += counted_problems(findings, config)
    give_advice(source, findings, outcome)
    files = problems.write_problems(config.storage, problem_table(outcome.problems)) if outcome.problems else {}
    rows_read = sum(entry.documents for entry in outcome.segments)
    manifest = Manifest(config.settings, tuple(outcome.segments), files, digest, rows_read, way_to_corpus)
    transaction.commit(config.storage, manifest)
    return manifest
