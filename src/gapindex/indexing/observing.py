"""Gathers findings while a corpus is read, so that what no single batch shows can be judged at the end."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial

from gapindex.corpus import DocumentBatch, Problem, Source
from gapindex.corpus.findings import Findings
from gapindex.errors import CorpusError, warn
from gapindex.indexing.inversion import Outcome, read_segment, refuse_problems
from gapindex.indexing.naming import refuse_repeat
from gapindex.indexing.token_lists import fit_lists
from gapindex.indexing.writer_config import Progress, WriterConfig
from gapindex.store.repeated_names import Repeat


class _Observed(Source):
    def __init__(self, source: Source, config: WriterConfig) -> None:
        self._source = source
        self._config = config
        self._parts: dict[int, Findings] = {}

    def jobs(self) -> Iterator[Callable[[], DocumentBatch]]:
        return (partial(self._read, number, job) for number, job in enumerate(self._source.jobs()))

    def _read(self, number: int, job: Callable[[], DocumentBatch]) -> DocumentBatch:
        batch = job()
        fit_lists(batch, self._config)
        self._parts[number] = batch.findings
        return batch

    def findings(self) -> Findings:
        """Join the findings in the corpus's order, whichever threads ran the jobs."""
        total = Findings()
        for number in sorted(self._parts):
            total.extend(self._parts[number])
        return total

    def place(self, row: int) -> str:
        return self._source.place(row)

    def total_bytes(self) -> int | None:
        return self._source.total_bytes()


def read_observed(
    source: Source, config: WriterConfig, first_row: int | None, progress: Progress | None = None
) -> tuple[Outcome, Findings]:
    observed = _Observed(source, config)
    return read_segment(observed, config, first_row, progress), observed.findings()


def refuse_repeated_id(repeat: Repeat | None, source: Source, findings: Findings) -> None:
    try:
        refuse_repeat(repeat, source)
    except CorpusError as error:
        if not findings.has_ids:
            raise
        raise CorpusError(f"{error}; `id_field=False` names records by their rows") from None


def counted_problems(findings: Findings, config: WriterConfig) -> list[Problem]:
    """Give the problems that stand for many records of a file, such as those that lack a text."""
    problems = findings.problems()
    if config.strict:
        refuse_problems(problems)
    return problems


def give_advice(source: Source, findings: Findings, outcome: Outcome) -> None:
    """Warn of whatever suggests that a new index is not what its user meant."""
    hint = source.advice()
    if not any(entry.documents for entry in outcome.segments):
        skipped = Counter(problem.reason for problem in outcome.problems if problem.action == "skipped")
        counts = ", ".join(f"{count:,} {reason}" for reason, count in skipped.most_common())
        remedy = "`hidden=True` reads names that start with a dot" if "hidden" in skipped else None
        causes = [f"skipped: {counts}" if counts else "the corpus is empty, or all of it is left out", hint or remedy]
        hint = "; ".join(filter(None, ["no document was indexed", *causes]))
    for message in filter(None, [*findings.advice.values(), hint]):
        warn(message)
