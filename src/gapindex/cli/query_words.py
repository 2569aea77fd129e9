"""Tells the words of a query from options, although a word may start with a minus."""

import os
import re

import click

from gapindex.cli.output import warn

_SHORT_OPTIONS = {"-0": "--null", "-h": "--help"}
_CONTEXT = re.compile(r"-C(\d*)")
_LIKE_AN_OPTION = re.compile(r"--\w.*|-[A-Za-z]\d*")
_LIKE_SEVERAL_OPTIONS = re.compile(r"-(?:[inlrwF]{2,3}|t(?:py|js|md|go|c|cpp|txt))")  # as in grep -rn, or rg -tpy
_REMEDIES = {
    "-i": "case is ignored, unless the index was built with --case-sensitive",
    "-l": "only names are printed by default, and --paths prints paths",
    "-n": "--show prints the lines with their numbers",
    "-c": "--count counts the documents",
    **dict.fromkeys(("-A", "-B"), "-C prints lines both before and after"),
}


class QueryCommand(click.Command):
    """A command with the argument `words`. A lone word is the query, even if it looks like an option."""

    ignore_unknown_options = True

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        end = args.index("--") if "--" in args else len(args)
        before, after = [_SHORT_OPTIONS.get(word, word) for word in args[:end]], args[end:]
        trial = click.Context(self, resilient_parsing=True)
        super().parse_args(trial, before + after)
        if len(trial.params["words"] or ()) < 2:
            return super().parse_args(ctx, before + after)
        rest = super().parse_args(ctx, [*map(_spelt_out, before), *after])
        words = () if ctx.resilient_parsing else ctx.params["words"]
        for word in words:
            if word in before and _LIKE_AN_OPTION.fullmatch(word):
                remedy = _REMEDIES.get(word[:2], f"to leave out the word, write NOT {word.lstrip('-')}")
                raise click.UsageError(f"there is no option {word.partition('=')[0]}; {remedy}", ctx)
            if word in before and _LIKE_SEVERAL_OPTIONS.fullmatch(word):
                warn(f"{word} is not an option, so it is read as part of the query")
        for word in filter(_is_path, words[1:]):
            warn(f"{word} is read as part of the query; to search by path, build with --field path and write path:NAME")
        return rest


def _is_path(word: str) -> bool:
    """grep takes paths after its pattern. A plain word is not taken for one, although a file may have its name."""
    return ("/" in word or "." in word) and os.path.exists(word)


def _spelt_out(word: str) -> str:
    return f"--context={found[1]}".rstrip("=") if (found := _CONTEXT.fullmatch(word)) else word
