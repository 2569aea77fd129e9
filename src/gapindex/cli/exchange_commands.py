"""The commands that exchange an index with other engines."""

import sys
from typing import Any, get_args

import click

import gapindex
from gapindex.cli.output import index_argument, json_option, warn
from gapindex.cli.write_commands import (
    codec_option,
    given,
    overwrite_option,
    reorder_option,
    report_built,
    threads_option,
)
from gapindex.exchange.format_choice import Format

_file_argument = click.argument("file", type=click.Path())
_format_option = click.option(
    "--format", type=click.Choice(get_args(Format)), help="The file's format (default: by FILE's name)."
)


@click.command("import")
@_file_argument
@index_argument
@_format_option
@overwrite_option
@click.option(
    "--detail",
    type=click.Choice(["docs", "freqs"]),
    help="Whether to store frequencies (default: freqs if FILE has them).",
)
@codec_option
@reorder_option
@threads_option
@click.option(
    "--memory-mb", type=click.IntRange(1), help="The memory for sorting terms that are out of order (default: 512)."
)
@json_option
def import_(file: str, index: str, as_json: bool, **options: Any) -> None:
    """Make INDEX from a CIFF file or a PISA collection.

    FILE is NAME.ciff, NAME.ciff.gz, or PISA's basename or .docs file.
    """
    imported = gapindex.import_index(file, index, progress=sys.stderr.isatty(), **given(options))
    report_built(imported, as_json)
    for problem in imported.problems().to_pylist():
        warn("{name}: {reason} ({detail})".format_map(problem))


@click.command()
@index_argument
@_file_argument
@_format_option
@click.option("--overwrite", is_flag=True, help="Replace files that already exist.")
@click.option("--unit-frequencies", is_flag=True, help="Write every frequency as 1, for an index that has none.")
def export(index: str, file: str, **options: Any) -> None:
    """Write INDEX as a CIFF file or a PISA collection.

    FILE is NAME.ciff, NAME.ciff.gz, or the basename of PISA's five files.
    """
    gapindex.export_index(index, file, **given(options))
