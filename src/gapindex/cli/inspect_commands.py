"""The commands that describe an index."""

import click

import gapindex
from gapindex.cli.output import counted, index_argument, json_option, print_json, print_lines, visible
from gapindex.cli.table_output import print_rows


@click.command()
@index_argument
@json_option
def info(index: str, as_json: bool) -> None:
    """Show an index's counts, size and settings."""
    facts = gapindex.open(index).info()
    if as_json:
        print_json(facts)
        return
    for group in ("text", "reading"):
        facts |= facts.pop(group)
    kinds = facts.pop("kinds", {})
    facts["fields"] = [f"{name}:{kinds[name]}" if name in kinds else name for name in facts.get("fields", ())]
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
    print_rows(gapindex.open(index).problems(), as_json)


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
