"""Connects the syntax of a query's text to the modules in `operators`."""

import re

from gapindex.query import value_syntax
from gapindex.query.compiled import Syntax
from gapindex.query.operators import fuzzy, near, wildcard

SYNTAX = Syntax(
    # A word that matches a pattern whole is given to its function, which may give None to pass it on. Words of
    # letters and digits alone are never tried.
    words=[(fuzzy.FUZZY_WORD, fuzzy.from_word), (re.compile(r".*\*.+"), wildcard.from_word)],
    # These stand between their operands. A name that ends in a slash is followed by a number.
    operators={"NEAR/": near.from_operands, "PRE/": near.from_operands},
    # These plan the values of a field that is not text, and also the * that asks whether any field has a value.
    read_value=value_syntax.read_value,
    plan_value=value_syntax.plan_value,
)
