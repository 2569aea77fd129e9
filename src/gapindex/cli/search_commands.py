"""The commands that search. A plain search avoids numpy and pyarrow, which take longer to load than it takes."""

import sys
from functools import partial
from itertools import islice
from typing import Any

import click

import gapindex
from gapindex.cli.hit_output import HitOutput, NamesOf
from gapindex.cli.option_groups import together
from gapindex.cli.output import index_argument, json_option, print_json, print_lines, visible, warn, write_lines
from gapindex.cli.query_words import QueryCommand
from gapindex.query.compiled import Node, Searcher
from gapindex.query.suggestions import corrections
from gapindex.query.syntax import SYNTAX
from gapindex.store.locations import storage_at
from gapindex.store.snapshot import Snapshot
from gapindex.text.analyzer import Analyzer
from gapindex.text.date_text import spell_instant

_MOST_CORRECTED = 5

_command = partial(click.command, cls=QueryCommand, context_settings={"help_option_names": ["--help"]})

_output_options = together(
    click.option("--show", is_flag=True, help="Print each hit's matching lines, from its stored text or the corpus."),
    click.option(
        "--context",
        type=click.IntRange(0),
        metavar="N",
        help="As --show, with N lines before and after each. The short form is -C.",
    ),
    click.option("--paths", is_flag=True, help="Print the paths of the hits' files, which open from this folder."),
    click.option("--corpus", type=click.Path(), help="Where --show and --paths find the corpus, if it has moved."),
    json_option,
)
_ranking_options = together(
    click.option("--stopwords", metavar="LANGUAGE|WORD,...", help="Do not score these words, such as: english."),
    click.option("--weight", "weights", metavar="FIELD=N", multiple=True, help="Add N times this field's own score."),
    click.option("--k1", type=click.FloatRange(0), help="How much a word's repeats count (default: 1.2)."),
    click.option("--b", type=click.FloatRange(0, 1), help="How much a long document is penalised (default: 0.75)."),
)


def _output(given: dict[str, Any], null: bool = False) -> HitOutput:
    """Take the options of `_output_options` out of those that were given."""
    show, context, paths, corpus, as_json = map(given.pop, ("show", "context", "paths", "corpus", "as_json"))
    if show and context is None:
        context = 0
    if corpus and context is None and not paths:
        raise click.UsageError("--corpus needs --show or --paths")
    return HitOutput(as_json, context, paths, corpus, null)


def _rank_arguments(given: dict[str, Any]) -> dict[str, Any]:
    """Turn the ranking options that were given into the arguments of `Index.rank`."""
    arguments = {name: value for name, value in given.items() if value not in (None, ())}
    if "," in arguments.get("stopwords", ""):
        arguments["stopwords"] = arguments["stopwords"].split(",")
    try:
        if pairs := [weight.rsplit("=", 1) for weight in given["weights"]]:
            arguments["weights"] = {name: float(number) for name, number in pairs}
    except ValueError:
        raise click.UsageError("--weight takes a field and a number, as in title=2") from None
    return arguments


def _plan(searcher: Searcher, words: tuple[str, ...]) -> Node:
    searcher.split_words = split_words = list[str]()
    plan = searcher.plan(" ".join(words))
    if split_words:
        warn(
            f"without positions, the parts of a word match anywhere in a document, as in {split_words[0]:.80}; "
            "build with `detail='positions'` to keep them together"
        )
    return plan


def _status(searcher: Searcher, query: Node, hits: int) -> int:
    """Give the exit status. If there are no hits, first offer other spellings."""
    for word, close in () if hits else islice(corrections(searcher, query), _MOST_CORRECTED):
        sys.stdout.flush()
        warn(f"no document has {word!r}; did you mean {', '.join(close)}?")
    return 0 if hits else 1


def _hits(searcher: Searcher, query: Node, sort: str | None, most: int) -> tuple[Any, NamesOf]:
    """Give the ids, and the function that names some of them."""
    if sort is None:
        return searcher.search(query, None, most, True), searcher.snapshot.names
    from gapindex.query.sorting import sorted_hits
    from gapindex.store.rows_by_id import names_of

    return sorted_hits(searcher, query, None, sort, most), partial(names_of, searcher.snapshot)


@_command()
@index_argument
@click.argument("words", metavar="QUERY...", nargs=-1, required=True)
@click.option("--count", is_flag=True, help="Print only how many documents match.")
@click.option("--limit", type=click.IntRange(1), help="Print only this many hits.")
@click.option("--sort", metavar="[-]FIELD", help="Order the hits by this field. A minus puts the greatest first.")
@click.option("--rank", "ranked", is_flag=True, help="Order the hits by BM25, and print their scores.")
@_ranking_options
@click.option("--null", is_flag=True, help="End each name with NUL, for xargs -0. The short form is -0.")
@click.option("--explain", is_flag=True, help="Show how the query was read, and how many documents each part matches.")
@_output_options
def search(
    index: str,
    words: tuple[str, ...],
    count: bool,
    limit: int | None,
    sort: str | None,
    ranked: bool,
    null: bool,
    explain: bool,
    **options: Any,
) -> int:
    """Print the names of the documents that match QUERY.

    QUERY may have words, wild*cards, typos~, "phrases", field:word, price:<20, NEAR/3, PRE/3, AND, OR, NOT or -word,
    and brackets. Several arguments are joined by spaces. As with grep, the exit status is 0 if there are hits, 1 if
    there are none, and 2 on an error.
    """
    output, ranking = _output(options, null), _rank_arguments(options)
    if output.context is not None and (count or explain or null):
        raise click.UsageError("--show and --context go with none of --count, --explain and --null")
    if output.paths and (count or explain):
        raise click.UsageError("--paths goes with neither --count nor --explain")
    if ranked and (sort or count or explain):
        raise click.UsageError("--rank cannot be used with --sort, --count or --explain")
    if ranking and not ranked:
        raise click.UsageError("--stopwords, --weight, --k1 and --b need --rank")
    most = min(limit or sys.maxsize, sys.maxsize)
    if ranked:
        with gapindex.open(index, cache_mb=0) as opened:
            plan: Any = _plan(opened._open(), words)
            return _print_ranked(opened, opened.rank(plan, most, **ranking), plan, output)
    # An Index would import numpy and pyarrow, so the command uses the searcher that is inside one.
    snapshot = Snapshot.latest(storage_at(index))
    searcher = Searcher(snapshot, Analyzer(snapshot.settings.text), SYNTAX, 0)
    plan = _plan(searcher, words)
    if count or explain:
        hits, parts = min(searcher.count(plan, None), most), {"explanation": searcher.explain(plan)} if explain else {}
        if output.as_json:
            print_json({"count": hits, **parts})
        else:
            print_lines(parts["explanation"].split("\n") if explain else [str(hits)])
        return 0 if hits else 1
    ids, names_of = _hits(searcher, plan, sort, most)
    output.print(searcher, plan, ids, names_of, None)
    return _status(searcher, plan, len(ids))


def _print_ranked(index: "gapindex.Index", ranked: Any, query: Node, output: HitOutput) -> int:
    (ids, scores), searcher = ranked, index._open()
    output.print(searcher, query, ids, index.names, scores.tolist())
    return _status(searcher, query, len(ids))


@_command()
@index_argument
@click.argument("words", metavar="[TEXT]...", nargs=-1)
@click.option(
    "--topics", metavar="FILE", help="Rank each topic of a TSV, JSON lines or TREC file, and print a TREC run."
)
@click.option("--top", type=click.IntRange(1), help="How many documents to print (default: 10, or 1000 for a topic).")
@click.option("--where", metavar="QUERY", help="Rank only the documents that match this query.")
@_ranking_options
@_output_options
def rank(
    index: str, words: tuple[str, ...], topics: str | None, top: int | None, where: str | None, **options: Any
) -> int:
    """Print the names and BM25 scores of the documents that best match TEXT, the best first.

    TEXT is plain language. INDEX must have been built with --detail freqs or positions. The exit status is 1 if no
    document has any of the words.
    """
    output, text = _output(options), " ".join(words) if words else None
    if (text is None) == (topics is None) or (
        topics and (output.context is not None or output.paths or output.as_json)
    ):
        raise click.UsageError("give either TEXT or --topics, which goes with none of --show, --paths and --json")
    most, arguments = min(top or (10 if topics is None else 1000), sys.maxsize), _rank_arguments(options)
    with gapindex.open(index, cache_mb=0) as opened:
        only: Any = None if where is None else _plan(opened._open(), (where,))
        if text is None:
            from gapindex.cli.topics import print_run, read_topics

            print_run(hits := opened.rank_many(read_topics(topics or ""), most, only, **arguments))
            return 0 if len(hits) else 1
        from gapindex.query.snippets import plan_for

        ranked = opened.rank(text, most, only, **arguments)
        return _print_ranked(opened, ranked, plan_for(opened._open(), text, True, arguments.get("stopwords")), output)


@_command()
@index_argument
@click.argument("field")
@click.argument("words", metavar="[QUERY]...", nargs=-1)
@click.option("--top", type=click.IntRange(1), default=10, help="How many values to print (default: 10).")
@json_option
def facets(index: str, field: str, words: tuple[str, ...], top: int, as_json: bool) -> int:
    """Print the commonest values of FIELD among the documents that match QUERY, each with its count.

    FIELD is a keyword, number or date field. Without QUERY, all documents count. The exit status is 1 if none of them
    has a value.
    """
    import pyarrow as pa

    with gapindex.open(index, cache_mb=0) as opened:
        query: Any = _plan(opened._open(), words) if words else None
        table = opened.facets(field, query, top=min(top, sys.maxsize))
    values, counts = table["value"], table["count"].to_pylist()
    is_date = pa.types.is_timestamp(values.type)
    values = list(map(spell_instant, values.cast(pa.int64()).to_pylist())) if is_date else values.to_pylist()
    if as_json:
        print_json([{"value": value, "count": count} for value, count in zip(values, counts, strict=True)])
    else:  # A keyword may hold a tab or a line break, which would break a row even in a pipe.
        write_lines(f"{visible(str(value))}\t{count}" for value, count in zip(values, counts, strict=True))
    return 0 if counts else 1
