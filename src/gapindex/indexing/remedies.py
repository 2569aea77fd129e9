"""An error in reading may advise an option of `build`. If the call lacks that option, this adds a note to say so."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from inspect import signature

from gapindex.corpus import ReadOptions
from gapindex.errors import CorpusError

_KEYWORD = re.compile(r"`([a-z_]+)[`=]")


@contextmanager
def remedies_for(call: Callable[..., object]) -> Iterator[None]:
    try:
        yield
    except CorpusError as error:
        lacking = {option.name for option in fields(ReadOptions)} - set(signature(call).parameters)
        if named := [f"`{name}`" for name in dict.fromkeys(_KEYWORD.findall(str(error))) if name in lacking]:
            remedy = f"`{call.__name__}` does not take {' or '.join(named)}: to set that, build the index again"
            error.args = (f"{error}. {remedy}",)
        raise
