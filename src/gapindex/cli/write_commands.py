"""The commands that build and change an index."""

import shlex
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any, get_args

import click

import gapindex
from gapindex.cli.corpus_paths import find_corpus
from gapindex.cli.option_groups import together
from gapindex.cli.output import counted, index_argument, json_option, print_json, print_lines, warn
from gapindex.corpus.read_options import Format, Lists
from gapindex.postings.compiled import CODECS
from gapindex.postings.options import Detail
from gapindex.store.locations import storage_at
from gapindex.store.snapshot import Snapshot
from gapindex.support.urls import shown

_LACKS = {
    "docs": "this index cannot rank, or match phrases or NEAR; build with --detail positions for those",
    "freqs": "this index cannot match phrases or NEAR; build with --detail positions for those",
}

overwrite_option = click.option("--overwrite", is_flag=True, help="Replace an index that already exists.")
codec_option = click.option(
    "--codec",
    type=click.Choice([*CODECS]),
    help="adaptive is smaller than golomb, but queries can take up to twice as long.",
)
reorder_option = click.option(
    "--reorder", is_flag=True, help="Give similar documents neighbouring ids, if that makes the index smaller."
)
threads_option = click.option("--threads", type=click.IntRange(1), help="How many threads to use (default: all cores).")
_corpus_and_index = together(click.argument("source", metavar="CORPUS", type=click.Path()), index_argument)
_records = together(
    click.option(
        "--records", is_flag=True, default=None, help="Read a folder's JSONL, CSV or Parquet files as records."
    ),
    click.option("--text-field", multiple=True, help="A field to index (default: text). Repeat for several."),
    click.option("--id-field", help="The field that names a record (default: id, or else the row number)."),
    click.option("--no-id", is_flag=True, help="Name records by their row numbers, even if they have an id."),
    click.option("--encoding", help="Read text in this encoding, instead of detecting it."),
)
_running = together(
    click.option("--strict", is_flag=True, help="Stop at any input that would be skipped, guessed at or repaired."),
    threads_option,
    click.option("--memory-mb", type=click.IntRange(1), help="Spill lists to disk beyond this (default: 512)."),
    json_option,
)


def given(options: dict[str, Any]) -> dict[str, Any]:
    """Drop the options that were not given, so that the library's defaults apply."""
    return {name: value for name, value in options.items() if value is not None and value != ()}


def _reading_given(options: dict[str, Any]) -> dict[str, Any]:
    """Do as `given` does, and turn --no-id, --columns and --field into the library's keywords."""
    keywords = given(options)
    if keywords.pop("no_id"):
        if "id_field" in keywords:
            raise click.UsageError("--no-id and --id-field disagree")
        keywords["id_field"] = False
    if "columns" in keywords:
        keywords["columns"] = [name.strip() for name in keywords["columns"].split(",")]
    if "fields" in keywords:
        keywords["fields"] = _with_kinds(keywords["fields"])
    return keywords


def _with_kinds(fields: Sequence[str]) -> dict[str, str | None]:
    kinds = {name: kind if colon else None for name, colon, kind in (field.partition(":") for field in fields)}
    if len(kinds) < len(fields):
        raise click.UsageError("--field names one field twice")
    return kinds


def report_built(index: gapindex.Index, as_json: bool) -> None:
    facts = index.info()
    if as_json:
        print_json(facts)
    else:
        nouns = {"documents": "document", "stored_terms": "term", "stored_postings": "posting", "bytes": "byte"}
        print_lines([", ".join(counted(facts[fact], noun) for fact, noun in nouns.items())])


def _report_problems(count: int, index: str) -> None:
    if count:
        listing = f"gapindex problems {shlex.quote(shown(index))}"
        warn(f"{counted(count, 'problem')} (input skipped, guessed at or repaired); see `{listing}`")


def _report_changes(changes: gapindex.Changes, index: str, as_json: bool) -> None:
    if as_json:
        print_json(asdict(changes))
    else:
        print_lines([f"{changes.added:,} added, {changes.replaced:,} replaced, {changes.deleted:,} deleted"])
    _report_problems(changes.problems, index)


@contextmanager
def _cluster(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise gapindex.GapindexError("--scheduler needs Dask: install gapindex with its `dask` extra") from None
    with Client(address, timeout=10) as client:
        yield client.get_executor()


@click.command()
@_corpus_and_index
@overwrite_option
@_records
@click.option(
    "--field",
    "--fields",
    "fields",
    multiple=True,
    metavar="NAME[:KIND]",
    help="A field to search on its own. KIND is text (the default), keyword, number or date. Repeat for several.",
)
@click.option("--store", multiple=True, metavar="NAME", help="A field to keep in the index. Repeat for several.")
@click.option(
    "--format", type=click.Choice(get_args(Format)), help="Read files as records in this format, whatever their names."
)
@click.option("--columns", metavar="A,B", help="Name the columns of a CSV or TSV file that has no header.")
@click.option(
    "--lists",
    type=click.Choice(get_args(Lists)),
    help="Whether a list of strings holds tokens or texts (default: tokens).",
)
@click.option("--extract", is_flag=True, help="Read the text of PDF, office, EPUB and RTF files.")
@click.option(
    "--include", multiple=True, metavar="PATTERN", help="Read only the files that match this pattern, as in .gitignore."
)
@click.option("--exclude", multiple=True, metavar="PATTERN", help="Leave out the files that match this pattern.")
@click.option("--gitignore", is_flag=True, help="Leave out the files that the corpus's .gitignore files ignore.")
@click.option("--hidden", is_flag=True, help="Also read files and folders whose names start with a dot.")
@click.option("--follow-links", is_flag=True, help="Follow symbolic links.")
@click.option(
    "--max-document-bytes",
    type=click.IntRange(1),
    help="Skip documents that are larger after decompression (default: 1 GiB).",
)
@click.option("--case-sensitive", is_flag=True, help="Treat upper and lower case as different.")
@click.option("--fold-accents", is_flag=True, help="Ignore accents, so that cafe finds café.")
@click.option("--underscore", is_flag=True, help="Keep snake_case as one word.")
@click.option("--stemmer", metavar="LANGUAGE", help="Stem with Snowball, as in --stemmer english.")
@click.option(
    "--detail",
    type=click.Choice(get_args(Detail)),
    help="freqs allows ranking, and positions also allows phrases and NEAR (default: docs).",
)
@codec_option
@reorder_option
@click.option(
    "--scheduler", metavar="ADDRESS", help="Build on a Dask cluster. CORPUS and INDEX must be URLs or shared paths."
)
@_running
def build(source: str, index: str, scheduler: str | None, as_json: bool, **options: Any) -> None:
    """Index CORPUS into INDEX, a folder or a URL. CORPUS is a folder, an archive, a file of records or a URL."""
    with _cluster(scheduler) as executor:
        built = gapindex.build(
            source, index, executor=executor, progress=sys.stderr.isatty(), **_reading_given(options)
        )
    report_built(built, as_json)
    sys.stdout.flush()
    _report_problems(len(built.problems()), index)
    if lack := _LACKS.get(built.info()["detail"]):
        warn(lack)


@click.command()
@_corpus_and_index
@_records
@_running
def add(source: str, index: str, as_json: bool, **options: Any) -> None:
    """Add the documents of CORPUS to INDEX. A document replaces any that has the same name."""
    _report_changes(
        gapindex.add(source, index, progress=sys.stderr.isatty(), **_reading_given(options)), index, as_json
    )


@click.command()
@click.argument("source", metavar="[CORPUS]", nargs=-1, type=click.Path())
@index_argument
@_running
def update(source: tuple[str, ...], index: str, as_json: bool, **options: Any) -> None:
    """Bring INDEX up to date with the new, changed and removed files of its corpus.

    Give CORPUS if it has moved, or to update only one of its files or subfolders.
    """
    if len(source) > 1:
        raise click.UsageError("give at most one CORPUS, and then INDEX")
    remedy = "give its place, as in `gapindex update CORPUS INDEX`"
    corpus = source[0] if source else find_corpus(Snapshot.latest(storage_at(index)), None, remedy)
    _report_changes(gapindex.update(corpus, index, progress=sys.stderr.isatty(), **given(options)), index, as_json)


@click.command()
@click.argument("names", nargs=-1, required=True)
@index_argument
@json_option
def delete(names: tuple[str, ...], index: str, as_json: bool) -> int:
    """Remove documents by name. The exit status is 1 if a name is not in the index."""
    changes = gapindex.delete(names, index)
    _report_changes(changes, index, as_json)
    for name in changes.not_found:
        warn(f"no document is named {name!r}")
    return 1 if changes.not_found else 0


@click.command()
@index_argument
@reorder_option
@codec_option
@threads_option
@json_option
def compact(index: str, as_json: bool, **options: Any) -> None:
    """Merge all segments into one, and drop the deleted documents."""
    gapindex.compact(index, **given(options))
    report_built(gapindex.open(index), as_json)


@click.command()
@click.argument("source", metavar="FROM", type=click.Path())
@click.argument("target", metavar="TO", type=click.Path())
@overwrite_option
def copy(source: str, target: str, overwrite: bool) -> None:
    """Copy an index from one folder or URL to another. The copy appears whole or not at all."""
    with gapindex.open(source) as index:
        index.save(target, overwrite=overwrite)
