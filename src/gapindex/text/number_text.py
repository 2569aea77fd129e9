"""Reads numbers as people write them. A whole number is exact, and any other is the nearest double."""

import math
import re
from functools import cache

Number = int | float

MOST_DIGITS = 38  # Arrow's decimals hold a whole number of this many digits. A longer one is read as a double.

_PLAIN = re.compile(
    r"([+-]?)(?:(?=[0-9])0*+([0-9]*+)(?:\.0*+)?|(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:e[+-]?[0-9]++)?|(inf|infinity|nan))",
    re.IGNORECASE | re.ASCII,
)
_SPACES = " '’\u00a0\u2009\u202f"  # These separate thousands, whichever mark the decimals have.
# These are the minus sign, and the full-width digits and signs that are typed in East Asia.
TO_ASCII = {0x2212: ord("-")} | {code: code - 0xFEE0 for code in range(0xFF0B, 0xFF1B)}


def plain_number(text: str) -> Number | None:
    """Read a number as a program writes it. Give None if the text is none, or is too large for a double."""
    if not (found := _PLAIN.fullmatch(text)):
        return None
    sign, whole, word = found.groups()
    if whole is not None and len(whole) <= MOST_DIGITS:
        return int(sign + (whole or "0"))
    return float(text) if word or math.isfinite(float(text)) else None


@cache
def _with_separators(mark: str) -> re.Pattern[str]:
    """Thousands come in threes, except that India groups the higher digits in twos."""
    separator = f"(?P<separator>[{_SPACES}{',' if mark == '.' else '.'}])"
    grouped = rf"[1-9][0-9]{{0,2}}{separator}(?:[0-9]{{3}}(?P=separator)|(?<=,)[0-9]{{2}},)*+[0-9]{{3}}"
    return re.compile(rf"[+-]?(?:{grouped}|[0-9]*+)(?:[{mark}][0-9]*+)?(?:[eE][+-]?[0-9]++)?")


def read_number(text: str, decimal_mark: str = ".") -> Number | None:
    """Read a number that may have separators between its thousands. `decimal_mark` is a point or a comma."""
    text = text.strip().translate(TO_ASCII)
    if found := _with_separators(decimal_mark).fullmatch(text):
        text = text.replace(found["separator"] or "_", "").replace(decimal_mark, ".")
    elif "." in text or "," in text:
        return None
    return plain_number(text)
