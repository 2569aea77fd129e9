"""The command that searches. It loads neither numpy nor pyarrow, which would take longer than all the rest."""

import re
import sys

import click

import gapindex
from gapindex.cli.output import (
    index_argument,
    json_option,
    print_json,
    print_lines,
    warn,
)

_NAMES_AT_A_TIME = 1 << 16
_SHORT_OPTIONS = {"-0": "--null", "-h": "--help"}


class _QueryCommand(click.Command):
    """A query may start with a minus, so `-0` and `-h` are the only words with one dash that are options."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        end = args.index("--") if "--" in args else len(args)
        return super().parse_args(ctx, [_SHORT_OPTIONS.get(word, word) for word in args[:end]] + args[end:])


@click.command(cls=_QueryCommand, context_settings={"ignore_unknown_options": True, "help_option_names": ["--help"]})
@index_argument
@click.argument("query")
@click.option("--count", is_flag=True, help="Print only how many documents match.")
@click.option("--limit", type=click.IntRange(1), help="Print only the first so many.")
@click.option("--null", is_flag=True, help="Also -0. End each name with NUL, for xargs -0.")
@click.option("--explain", is_flag=True, help="Show how the query was read, and its parts' sizes.")
@json_option
def search(index: str, query: str, count: bool, limit: int | None, null: bool, explain: bool, as_json: bool) -> int:
    """Print the names of the documents that match QUERY.

    QUERY has words, prefix*, "phrases", AND, OR, NOT or -word, and brackets; quote it for the shell. Exits as grep
    does: 0 with hits, 1 with none, 2 on an error.
    """
    for word, operator in {"or": "OR", "not": "NOT"}.items():
        if word in " ".join(re.split('["“”]', query)[::2]).split() and len(query.split()) > 1:
            warn(f"hint: '{word}' is not syntax; the operator is {operator}")
    with gapindex.open(index, cache_mb=0) as opened:
        if count or explain:
            hits, parts = opened.count(query), {"explanation": opened.explain(query)} if explain else {}
            hits = min(hits, limit or hits)
            if as_json:
                print_json({"count": hits, **parts})
            else:
                print_lines(parts["explanation"].split("\n") if explain else [str(hits)])
            return 0 if hits else 1
        searcher = opened._open()
        ids, names = searcher.search(query, None, min(limit or sys.maxsize, sys.maxsize), True), searcher.snapshot.names
        if as_json:
            print_json({"count": len(ids), "ids": ids.tolist(), "names": names(ids)})
        else:
            for first in range(0, len(ids), _NAMES_AT_A_TIME):
                print_lines(names(ids[first : first + _NAMES_AT_A_TIME]), "\0" if null else "\n")
        return 0 if len(ids) else 1
