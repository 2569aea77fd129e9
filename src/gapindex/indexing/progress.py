"""Turns the `progress` argument into a function to call, or None. True draws a bar on standard error."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from gapindex.indexing.writer_config import Progress


@contextmanager
def reporting(progress: bool | Progress) -> Iterator[Progress | None]:
    if callable(progress) or not progress:
        yield progress or None
        return
    from rich import console
    from rich import progress as bars

    columns = (
        bars.SpinnerColumn(),
        "{task.description}",
        bars.BarColumn(),
        bars.DownloadColumn(),
        bars.TimeElapsedColumn(),
    )
    bar = bars.Progress(*columns, console=console.Console(stderr=True), transient=True, redirect_stdout=False)
    with suppress(RuntimeError):  # Where its thread cannot start, the bar stands still and the work goes on.
        bar.start()
    try:
        task = bar.add_task("Listing", total=None)

        def report(done: int, total: int | None) -> None:
            # The bar stays one byte short of the total, so that its clock keeps running through the final merge.
            finished = done == total
            bar.update(task, description="Writing" if finished else "Reading", completed=done - finished, total=total)

        yield report
    finally:
        bar.stop()
