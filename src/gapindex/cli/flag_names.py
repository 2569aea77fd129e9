"""Rewrites the keywords in the library's messages, such as `strict=True` or `include`, as the command's flags."""

import ast
import re
import shlex

# A keyword that appears without a value must be listed here, because other words stand in backticks too.
_BARE = "columns|encoding|exclude|fields|format|id_field|include|max_document_bytes|reorder|store|text_field"
_KEYWORD = re.compile(rf"`(?:({_BARE})|([a-z_]+)=([^`]+))`")


def with_flags(message: str) -> str:
    return _KEYWORD.sub(_as_flag, message)


def _as_flag(found: re.Match[str]) -> str:
    keyword = found[1] or found[2]
    flag = "--field" if keyword == "fields" else "--" + keyword.replace("_", "-")
    try:
        value = True if found[1] else ast.literal_eval(found[3])
    except (ValueError, SyntaxError):
        return found[0]
    if isinstance(value, bool):
        return flag if value else "--no-id" if keyword == "id_field" else found[0]
    if isinstance(value, dict):
        value = [f"{name}:{kind}" for name, kind in value.items()]
    values = value if isinstance(value, list) else [value]
    if keyword == "columns":
        values = [",".join(map(str, values))]
    return " ".join(f"{flag} {shlex.quote(str(each))}" for each in values)
