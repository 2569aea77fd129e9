"""Tells the words of a query from options, although a word may start with a minus."""

import re

import click

_SHORT_OPTIONS = {"-0": "--null", "-h": "--help"}
_CONTEXT = re.compile(r"-C(\d*)")
_LIKE_AN_OPTION = re.compile(r"--\w.*|-[A-Za-z]\d*")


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
        for word in () if ctx.resilient_parsing else filter(_LIKE_AN_OPTION.fullmatch, ctx.params["words"]):
            if word in before:
                remedy = "if it is part of the query, put the whole query in quotes"
                raise click.UsageError(f"there is no option {word.partition('=')[0]}; {remedy}", ctx)
        return rest


def _spelt_out(word: str) -> str:
    return f"--context={found[1]}".rstrip("=") if (found := _CONTEXT.fullmatch(word)) else word
