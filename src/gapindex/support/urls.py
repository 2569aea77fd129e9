"""Tells a URL from a path, and writes one without its secrets."""

import re
from typing import TypeGuard
from urllib.parse import unquote

_URL = re.compile(r"(?i)(s3a?|gs|az|azure|abfss?|https?)://")


def is_url(place: object) -> TypeGuard[str]:
    return isinstance(place, str) and _URL.match(place) is not None


def scheme_of(url: str) -> str:
    return url.partition("://")[0].lower()


def without_secrets(text: str) -> str:
    """Drop the user, the password and the query of each URL in a text. A password may hold a slash."""
    text = re.sub(r"(?i)\b((?:s3a?|gs|https?)://)(?:[^/\s:]*:(?!\d*/)\S*|[^/\s]*)@", r"\1", text)
    return re.sub(r"(://[^\s?]*)\?\S*", r"\1", text)


def shown(place: str) -> str:
    """Give a path as it is, and a URL as messages show it."""
    return without_secrets(place).partition("?")[0].rstrip("/") if is_url(place) else place


def is_under(url: str, folder: str) -> bool:
    """Say whether a URL is a folder's own, or that of anything in it."""
    return f"{unquote(shown(url))}/".startswith(f"{unquote(shown(folder))}/")
