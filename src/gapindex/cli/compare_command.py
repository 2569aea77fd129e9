"""The command that compares sizes."""

import os
import sys
from contextlib import ExitStack, redirect_stdout
from importlib.util import find_spec
from itertools import chain
from pathlib import Path
from typing import Any, get_args

import click
import pyarrow as pa

from gapindex.cli.output import json_option, print_lines, visible
from gapindex.cli.size_wording import readable_codes, readable_parts, verdict
from gapindex.cli.table_output import print_json_rows, print_table
from gapindex.errors import GapindexError, IndexNotFoundError
from gapindex.report.comparison import By, Comparison, Request, table_of
from gapindex.report.id_lists import compare_named
from gapindex.report.index_sizes import compare_index, split_bytes
from gapindex.report.list_values import Part
from gapindex.store import layout
from gapindex.store.locations import storage_at
from gapindex.store.snapshot import Snapshot
from gapindex.support import arrays
from gapindex.support.true_paths import true_path
from gapindex.support.urls import is_url, shown

_FORMATS = ("table", "json", "csv", "parquet")
_PARTS = pa.schema([("part", pa.string()), ("bytes", pa.int64()), ("percent", pa.float64())])
# A spreadsheet reads terms like these as a formula, a number, a truth value or a date, even in quotes.
_NOT_TEXT = r"(?i)^(\PL|(true|false)$|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-/. ]?\d)"


class _UserPath(click.Path):
    """Expands the `~` that a shell leaves alone, as in --output=~/sizes.csv."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return super().convert(os.path.expanduser(value), param, ctx)


_FILE = _UserPath(dir_okay=False, readable=False, path_type=Path)


@click.command()
@click.argument("places", metavar="INDEX", nargs=-1, required=True, type=_UserPath())
@click.option(
    "--by", type=click.Choice(["df", "term"]), help="Break the sizes down by band of list length, or by term."
)
@click.option(
    "--of", type=click.Choice(get_args(Part)), default="ids", help="What to measure in an index (default: ids)."
)
@click.option("--sizes", is_flag=True, help="Show only the size of each part of the index.")
@click.option("--universe", type=click.IntRange(0), help="For files of ids, how many ids are possible.")
@click.option(
    "--format",
    "form",
    type=click.Choice(_FORMATS),
    help="The output's format (default: by the suffix of --output, or else table).",
)
@json_option
@click.option("--output", type=_FILE, help="Write to this file.")
@click.option("--plot", "picture", type=_FILE, help="Also draw a chart in this .png, .svg or .pdf file.")
def compare(
    places: tuple[str, ...],
    by: By,
    of: Part,
    sizes: bool,
    universe: int | None,
    form: str | None,
    as_json: bool,
    output: Path | None,
    picture: Path | None,
) -> None:
    """Show how large the lists are under Golomb, varint and other codes.

    Instead of INDEX, you can give files of ascending ids, or folders or zips of them. A file may be JSON, JSON lines,
    numpy or text. Text has a list on each line, or one list with an id on each line and perhaps a header. Give - to
    read standard input.
    """
    form = _format(form, as_json, output)
    snapshot, sources = _index_among(places), tuple(Path(shown(place)) for place in places)
    if snapshot is not None and universe is not None:
        raise click.UsageError("--universe is for id lists: an index's is its number of documents")
    if sizes and (snapshot is None or by or picture or of != "ids"):
        raise click.UsageError("--sizes takes an index, and neither --by, --of nor --plot")
    if snapshot is None and of != "ids":
        raise click.UsageError(f"--of {of} takes an index, since files of ids have no {of}")
    _check_targets(sources, output, picture)

    if snapshot is not None and sizes:
        _write([readable_parts(split_bytes(snapshot)) if form == "table" else _parts(snapshot)], form, output)
        return
    request = Request(by, of)
    comparison = _compare_files(sources, universe, request) if snapshot is None else compare_index(snapshot, request)
    name = visible(Path(os.path.abspath(sources[0])).name)
    summary = f"{name}{' and more' * (len(sources) > 1)}: {comparison.summary()}"
    if picture:
        from gapindex.report import chart

        chart.save(comparison, summary, picture)
    if form != "table" or by == "term":
        _write([comparison.table()], form, output)
    elif by == "df":
        _write([f"{summary}; payload bits per {comparison.unit}", _side_by_side(comparison)], form, output)
    else:
        overall = comparison.overall().to_pylist()
        sections = [
            verdict(overall, None if snapshot is None else snapshot.settings.codec, comparison.unit),
            summary,
            readable_codes(overall, comparison.unit),
        ]
        _write([*sections, *([] if snapshot is None else [readable_parts(split_bytes(snapshot))])], form, output)


def _format(form: str | None, as_json: bool, output: Path | None) -> str:
    if as_json and form not in (None, "json"):
        raise click.UsageError(f"--json and --format {form} disagree")
    suffix = output.suffix[1:].lower() if output else ""
    form = "json" if as_json else form or (suffix if suffix in _FORMATS else "table")
    if form == "parquet" and output is None and sys.stdout.isatty():
        raise click.UsageError("Parquet is not for a terminal: give --output")
    return form


def _index_among(places: tuple[str, ...]) -> Snapshot | None:
    for place, source in zip(places, map(Path, places), strict=True):
        if not (is_url(place) or source.exists() or place == "-"):
            raise IndexNotFoundError(f"there is no index, and no file of ids, at {source}")
        if is_url(place) or (source / layout.MANIFEST).exists() or (source / layout.SEGMENTS).is_dir():
            if len(places) > 1:
                raise click.UsageError(f"{shown(place)} is an index, which is compared on its own")
            return Snapshot.latest(storage_at(place))
    return None


def _check_targets(sources: tuple[Path, ...], output: Path | None, picture: Path | None) -> None:
    """Check the output paths before any work is done, and before anything is overwritten."""
    taken = list(map(true_path, sources))
    for target in filter(None, (output, picture)):
        if any(map(true_path(target).is_relative_to, taken)):
            raise click.UsageError(f"{target} would be written over, or among, the command's other files")
        if not target.parent.is_dir():
            raise click.UsageError(f"there is no folder {target.parent} to write {target.name} in")
        taken.append(true_path(target))
    if picture:
        if find_spec("matplotlib") is None:
            raise GapindexError("--plot needs matplotlib: install gapindex with its `plot` extra")
        from gapindex.report import chart

        chart.check_format(picture)


def _compare_files(sources: tuple[Path, ...], universe: int | None, request: Request) -> Comparison:
    from gapindex.report.list_files import read_lists

    try:
        comparison = compare_named(chain.from_iterable(map(read_lists, sources)), universe, request)
    except TypeError as error:  # In a file, a value of the wrong type is bad input like any other.
        raise ValueError(str(error)) from None
    if not comparison.lists:
        raise IndexNotFoundError(f"there is no index, and no file of ids, in {sources[0]}")
    return comparison


def _parts(snapshot: Snapshot) -> pa.Table:
    parts = {part: size for part, size in split_bytes(snapshot).items() if size}
    total = sum(parts.values())
    return table_of([(part, size, 100 * size / total) for part, size in parts.items()], _PARTS)


def _side_by_side(comparison: Comparison) -> pa.Table:
    """Lay the bands out for reading, with a row for each band and a column for each code."""
    bands, rate = comparison.by_df(), f"bits_per_{comparison.unit}"
    facts = bands.select(["min_df", "max_df", "lists", "postings"]).schema
    rows: dict[int, list[float]] = {}
    for row in bands.to_pylist():
        rows.setdefault(row["min_df"], [row[name] for name in facts.names]).append(row[rate])
    return table_of(
        list(rows.values()), pa.schema([*facts, *(pa.field(code, pa.float64()) for code in comparison.codes)])
    )


def _write(sections: list[pa.Table | str], form: str, output: Path | None) -> None:
    """Print the sections. A format for programs takes one table, and "table" takes any tables and lines."""
    with ExitStack() as stack:
        if output is not None:
            stack.enter_context(redirect_stdout(stack.enter_context(output.open("w"))))
        for number, section in enumerate(sections):
            print_lines([""] if number else [])
            if isinstance(section, str):
                print_lines([section])
            else:
                _PRINTERS[form](section)


def _print_csv(table: pa.Table) -> None:
    import pyarrow.compute as pc
    from pyarrow import csv

    if "term" in table.column_names:
        terms = pc.replace_substring_regex(table["term"], f"(?s){_NOT_TEXT}.*", r"'\0")
        if sys.stdout.isatty():
            terms = arrays.from_strings(map(visible, terms.to_pylist()))
        table = table.set_column(0, "term", terms)
    csv.write_csv(table, sys.stdout.buffer)


def _print_parquet(table: pa.Table) -> None:
    import pyarrow.parquet as pq

    pq.write_table(table, sys.stdout.buffer, compression="zstd")


_PRINTERS = {
    "table": print_table,
    "json": print_json_rows,
    "csv": _print_csv,
    "parquet": _print_parquet,
}
