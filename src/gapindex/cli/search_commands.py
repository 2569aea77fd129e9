"""The commands that search. A plain search avoids numpy and pyarrow, which take longer to load than it takes."""

import sys
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import click

import gapindex
from gapindex.cli.output import index_argument, json_option, print_json, print_lines, visible, write_lines
from gapindex.query.compiled import Node, Searcher
from gapindex.query.highlighting import highlight
from gapindex.query.syntax import SYNTAX
from gapindex.store.locations import storage_at
from gapindex.store.snapshot import Snapshot
from gapindex.text.analyzer import Analyzer
from gapindex.text.date_text import spell_instant

_NAMES_AT_A_TIME = 1 << 16
_SHORT_OPTIONS = {"-0": "--null", "-h": "--help"}


class _QueryCommand(click.Command):
    """A query may start with a minus, so `-0` and `-h` are the only words with one dash that are options."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        end = args.index("--") if "--" in args else len(args)
        return super().parse_args(ctx, [_SHORT_OPTIONS.get(word, word) for word in args[:end]] + args[end:])


_command = partial(
    click.command, cls=_QueryCommand, context_settings={"ignore_unknown_options": True, "help_option_names": ["--help"]}
)
_show_option = click.option(
    "--show", is_flag=True, help="Print each hit's matching lines, from its stored text or the corpus."
)
_corpus_option = click.option("--corpus", type=click.Path(), help="Where --show finds the corpus, if it has moved.")


def _show(
    searcher: Searcher, corpus: str | None, ids: Any, parts: Iterable[Node], found: dict[str, Any], as_json: bool
) -> None:
    """`found` is what --json would print without --show."""
    from gapindex.cli.hit_lines import lines_as_json, print_hits
    from gapindex.cli.rereading import read_hits

    settings = searcher.snapshot.settings
    texts = settings.reading.get("text_field", ())
    in_text = {None, *(field.prefix for field in settings.fields.values() if field.name in texts)}
    spans_in = partial(highlight, searcher.analyzer, [part for part in parts if part.field in in_text])
    hits = read_hits(searcher.snapshot, corpus, ids) if len(ids) else iter(())
    if as_json:
        print_json(found | lines_as_json(hits, spans_in))
    else:
        print_hits(hits, spans_in, found.get("scores"))


def _hits(searcher: Searcher, query: str, sort: str | None, most: int) -> tuple[Any, Callable[[Any], list[str]]]:
    """Give the ids, and the function that names some of them."""
    if sort is None:
        return searcher.search(query, None, most, True), searcher.snapshot.names
    from gapindex.query.sorting import sorted_hits
    from gapindex.store.rows_by_id import names_of

    return sorted_hits(searcher, query, None, sort, most), partial(names_of, searcher.snapshot)


def _rows(snapshot: Snapshot, ids: Any) -> dict[str, Any]:
    """Give the part of --json that has the hits' stored columns and typed fields, if the index has any."""
    settings = snapshot.settings
    if not (own := [*dict.fromkeys([*(field.name for field in settings.typed_fields), *settings.stored_columns])]):
        return {}
    import numpy as np

    from gapindex.store.rows_by_id import documents_with_ids

    return {"documents": documents_with_ids(snapshot, np.asarray(ids)).select(own).to_pylist()}


@_command()
@index_argument
@click.argument("query")
@click.option("--count", is_flag=True, help="Print only how many documents match.")
@click.option("--limit", type=click.IntRange(1), help="Print only this many hits.")
@click.option("--sort", metavar="[-]FIELD", help="Order the hits by this field. A minus puts the greatest first.")
@click.option("--null", is_flag=True, help="End each name with NUL, for xargs -0. The short form is -0.")
@click.option("--explain", is_flag=True, help="Show how the query was read, and how many documents each part matches.")
@_show_option
@_corpus_option
@json_option
def search(
    index: str,
    query: str,
    count: bool,
    limit: int | None,
    sort: str | None,
    null: bool,
    explain: bool,
    show: bool,
    corpus: str | None,
    as_json: bool,
) -> int:
    """Print the names of the documents that match QUERY.

    QUERY may have words, wild*cards, "phrases", field:word, price:<20, NEAR/3, AND, OR, NOT or -word, and brackets.
    Quote it for the shell. As with grep, the exit status is 0 if there are hits, 1 if there are none, and 2 on an
    error.
    """
    if (show and (count or explain or null)) or (corpus and not show):
        raise click.UsageError("--corpus needs --show, which goes with none of --count, --explain and --null")
    # An Index would import numpy and pyarrow, so the command uses the searcher that is inside one.
    snapshot = Snapshot.latest(storage_at(index))
    searcher = Searcher(snapshot, Analyzer(snapshot.settings.text), SYNTAX, 0)
    if count or explain:
        hits, parts = searcher.count(query, None), {"explanation": searcher.explain(query)} if explain else {}
        hits = min(hits, limit or hits)
        if as_json:
            print_json({"count": hits, **parts})
        else:
            print_lines(parts["explanation"].split("\n") if explain else [str(hits)])
        return 0 if hits else 1
    ids, names_of = _hits(searcher, query, sort, min(limit or sys.maxsize, sys.maxsize))
    found = {"count": len(ids), "ids": ids.tolist(), "names": names_of(ids), **_rows(snapshot, ids)} if as_json else {}
    if show:
        _show(searcher, corpus, ids, searcher.parts_of_query(query), found, as_json)
    elif as_json:
        print_json(found)
    else:
        for first in range(0, len(ids), _NAMES_AT_A_TIME):
            print_lines(names_of(ids[first : first + _NAMES_AT_A_TIME]), "\0" if null else "\n")
    return 0 if len(ids) else 1


@_command()
@index_argument
@click.argument("text")
@click.option("--top", type=click.IntRange(1), default=10, help="How many documents to print (default: 10).")
@click.option("--where", metavar="QUERY", help="Rank only the documents that match this query.")
@_show_option
@_corpus_option
@json_option
def rank(index: str, text: str, top: int, where: str | None, show: bool, corpus: str | None, as_json: bool) -> int:
    """Print the names and BM25 scores of the documents that best match TEXT, the best first.

    TEXT is plain language. INDEX must have been built with --detail freqs or positions. The exit status is 1 if no
    document has any of the words.
    """
    if corpus and not show:
        raise click.UsageError("--corpus needs --show")
    with gapindex.open(index, cache_mb=0) as opened:
        ids, scores = opened.rank(text, min(top, sys.maxsize), where)
        names = opened.names(ids)
        found = {"ids": ids.tolist(), "names": names, "scores": scores.tolist()}
        found |= _rows(opened._open().snapshot, ids) if as_json else {}
        if show:
            _show(opened._open(), corpus, ids, opened._open().parts_of_text(text), found, as_json)
        elif as_json:
            print_json(found)
        else:
            shown = map(visible, names) if sys.stdout.isatty() else names
            write_lines(f"{name}\t{score:.4f}" for name, score in zip(shown, scores.tolist(), strict=True))
        return 0 if len(ids) else 1


@_command()
@index_argument
@click.argument("field")
@click.argument("query", required=False)
@click.option("--top", type=click.IntRange(1), default=10, help="How many values to print (default: 10).")
@json_option
def facets(index: str, field: str, query: str | None, top: int, as_json: bool) -> int:
    """Print the commonest values of FIELD among the documents that match QUERY, each with its count.

    FIELD is a keyword, number or date field. Without QUERY, all documents count. The exit status is 1 if none of them
    has a value.
    """
    import pyarrow as pa

    with gapindex.open(index, cache_mb=0) as opened:
        table = opened.facets(field, query, top=min(top, sys.maxsize))
    values, counts = table["value"], table["count"].to_pylist()
    is_date = pa.types.is_timestamp(values.type)
    values = list(map(spell_instant, values.cast(pa.int64()).to_pylist())) if is_date else values.to_pylist()
    if as_json:
        print_json([{"value": value, "count": count} for value, count in zip(values, counts, strict=True)])
    else:  # A keyword may hold a tab or a line break, which would break a row even in a pipe.
        write_lines(f"{visible(str(value))}\t{count}" for value, count in zip(values, counts, strict=True))
    return 0 if counts else 1
