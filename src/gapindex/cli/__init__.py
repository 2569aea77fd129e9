"""The `gapindex` command, which reads arguments and prints results."""

import atexit
import gc
import os
import sys
import warnings
from importlib import import_module
from typing import Any

import click

import gapindex
from gapindex.cli.output import warn

ERROR, INTERRUPTED = 2, 130

# A command's module is imported only when the command is used.
_MODULES = {
    **dict.fromkeys(("build", "add", "update", "delete", "compact", "copy"), "write_commands"),
    **dict.fromkeys(("search", "rank", "facets"), "search_commands"),
    **dict.fromkeys(("info", "terms", "problems", "check"), "inspect_commands"),
    "compare": "compare_command",
    **dict.fromkeys(("import", "export"), "exchange_commands"),
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_MODULES)

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        found = vars(import_module(f"gapindex.cli.{_MODULES[name]}")).values() if name in _MODULES else ()
        return next((each for each in found if isinstance(each, click.Command) and each.name == name), None)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            try:
                with warnings.catch_warnings():
                    warnings.showwarning = lambda message, *_: warn(f"warning: {message}")
                    warnings.simplefilter("default", gapindex.GapindexWarning)
                    return super().invoke(ctx)
            finally:
                sys.stdout.flush()
        except BrokenPipeError:  # The reader has closed the pipe. Python must not try to flush again as it exits.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except KeyboardInterrupt:
            ctx.exit(INTERRUPTED)


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(gapindex.__version__, prog_name="gapindex")
def commands() -> None:
    """Build a Golomb-coded inverted index, search it, and compare its size with other codes."""


def main(arguments: list[str] | None = None) -> None:
    # Run as a program, skip the garbage collections at exit, which would take a tenth of a search's time.
    if arguments is None:
        atexit.register(gc.freeze)
    try:
        sys.exit(commands.main(arguments, "gapindex", standalone_mode=False) or 0)
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
    except click.UsageError as error:
        warn(f"{error.format_message()} (see `{error.ctx.command_path if error.ctx else 'gapindex'} --help`)")
    except OSError as error:
        warn(f"{error.filename}: {error.strerror}" if error.filename and error.strerror else str(error))
    except (gapindex.GapindexError, ValueError) as error:
        warn(str(error))
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except MemoryError:
        warn("out of memory")
    sys.exit(ERROR)
