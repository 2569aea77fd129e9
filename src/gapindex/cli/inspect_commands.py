"""The commands that describe an index."""

import shlex
from typing import Any

import click

import gapindex
from gapindex.cli.corpus_paths import from_here
from gapindex.cli.flag_names import with_flags
from gapindex.cli.output import counted, index_argument, json_option, print_json, print_lines, visible
from gapindex.cli.table_output import print_rows
from gapindex.store.snapshot import Snapshot
from gapindex.support.arrays import from_strings


def _corpus_facts(snapshot: Snapshot) -> dict[str, Any]:
    if (path := snapshot.corpus_path) is None:
        return {}
    from gapindex.indexing.staleness import staleness

    try:
        return {"path": from_here(path), **staleness(snapshot, path)._asdict()}
    except gapindex.CorpusError as error:
        return {"path": from_here(path), "error": str(error)}


def _changes_in_words(corpus: dict[str, Any], index: str) -> str:
    counts = {kind: corpus[kind] for kind in ("new", "changed", "gone")}
    remedy = f"; run `gapindex update {shlex.quote(index)}`" if any(counts.values()) else ""
    return ", ".join(f"{count:,} {kind}" for kind, count in counts.items()) + remedy


@click.command()
@index_argument
@json_option
def info(index: str, as_json: bool) -> None:
    """Show an index's counts, size and settings, and how many files of its corpus are new, changed or gone."""
    with gapindex.open(index) as opened:
        facts, corpus = opened.info(), _corpus_facts(opened._open().snapshot)
    if as_json:
        print_json(facts | ({"corpus": corpus} if corpus else {}))
        return
    for group in ("text", "reading"):
        facts |= {"record_format" if name == "format" else name: value for name, value in facts.pop(group).items()}
    kinds = facts.pop("kinds", {})
    facts["fields"] = [f"{name}:{kinds[name]}" if name in kinds else name for name in facts.get("fields", ())]
    if corpus:
        facts |= {"corpus": corpus["path"], "files": corpus.get("error") or _changes_in_words(corpus, index)}
    shown = {
        name: f"{value:,}" if type(value) is int else value for name, value in facts.items() if value or value == 0
    }
    print_lines(
        f"{name:<20}{visible(', '.join(value) if isinstance(value, list | tuple) else str(value))}"
        for name, value in shown.items()
        if value is not False
    )


@click.command()
@index_argument
@click.option("--prefix", default="", help="List only the terms that start with exactly this text.")
@click.option("--field", help="List the terms of this field, instead of those of the text.")
@click.option("--top", type=click.IntRange(0), help="List only this many terms, the most common first.")
@json_option
def terms(index: str, prefix: str, field: str | None, top: int | None, as_json: bool) -> None:
    """List the terms, each with its document count, its Golomb parameter m and the size of its list."""
    import pyarrow.compute as pc

    rows = gapindex.open(index).terms(field=field)
    rows = rows.filter(pc.starts_with(rows["term"], prefix))
    print_rows(rows if top is None else rows.sort_by([("df", "descending")]).slice(0, top), as_json)


@click.command()
@index_argument
@json_option
def problems(index: str, as_json: bool) -> None:
    """List the input that was skipped, guessed at or repaired."""
    rows = gapindex.open(index).problems()
    if not as_json:
        details = from_strings(list(map(with_flags, rows["detail"].to_pylist())))
        rows = rows.drop_columns("detail").append_column("detail", details)
    print_rows(rows, as_json)


@click.command()
@index_argument
@json_option
def check(index: str, as_json: bool) -> None:
    """Verify every checksum, and decode every list."""
    with gapindex.open(index) as opened:
        opened.check()
        facts = opened.info()
    if as_json:
        print_json({"ok": True, **facts})
    else:
        print_lines([f"ok: {counted(facts['documents'], 'document')}, {counted(facts['stored_terms'], 'list')}"])
