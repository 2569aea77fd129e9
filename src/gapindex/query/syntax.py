"""Connects the syntax of a query's text to the modules in `operators`."""

import re

from gapindex.query.compiled import Syntax
from gapindex.query.operators import near, wildcard

SYNTAX = Syntax(
    # A word that matches a pattern whole is given to its function. Words of letters and digits alone are never tried.
    words=[(re.compile(r".*\*.+"), wildcard.from_word)],
    # These stand between their operands. A name that ends in a slash is followed by a number.
    operators={"NEAR/": near.from_operands},
)
