"""Matches `include` and `exclude` as release 0.1.0 did, for the indexes that it built.

That release matched whole paths with pathspec. The rules of pathspec 1.1 are written out here, so that no later version
of that library can change what a stored pattern means. They differ from git's, and must stay as they are.
"""

import re
from typing import NamedTuple

_WILD = re.compile(r"[*?\[\\]")
_TOKEN = re.compile(r"\[[!^]?+\]?+[^\]]*+\]|\\?.", re.DOTALL)
_WILDCARDS = {"*": "[^/]*", "?": "[^/]", "[": "(?!)"}  # A bracket that is not closed matches nothing.


class _Rule(NamedTuple):
    regex: re.Pattern[str]  # Its one group matches if the pattern names a folder on the path, and not the file.
    negated: bool


class FirstPatterns:
    def __init__(self, include: tuple[str, ...], exclude: tuple[str, ...]) -> None:
        self._include = _rules(include) if include else None
        self._exclude = _rules(exclude)
        self._stems = [_stem(pattern) for pattern in include if not pattern.startswith("!")] or [""]

    def admit(self, path: str) -> bool:
        """Say whether to read a file or to enter a folder. A folder's path ends with a slash."""
        if _matches(self._exclude, path):
            return False
        if path.endswith("/"):
            return any(path.startswith(stem) or stem.startswith(path) for stem in self._stems)
        return self._include is None or _matches(self._include, path)


def _matches(rules: list[_Rule], path: str) -> bool:
    """The last rule that names the file decides. If there is none, the last that names a folder on its path does."""
    found = [(match.lastindex is None, rule) for rule in reversed(rules) if (match := rule.regex.match(path))]
    return bool(found) and not max(found, key=lambda pair: pair[0])[1].negated


def _normalised(pattern: str) -> str:
    return re.sub(r"/\*\*$", "/**/*", re.sub(r"^(!?)\./", r"\1/", pattern))


def _stem(pattern: str) -> str:
    pattern = _normalised(pattern).rstrip().rstrip("/")
    return _WILD.split(pattern.lstrip("/"))[0] if "/" in pattern else ""


def _rules(patterns: tuple[str, ...]) -> list[_Rule]:
    trimmed = (pattern if pattern.endswith("\\ ") else pattern.rstrip() for pattern in map(_normalised, patterns))
    return [
        _Rule(re.compile(_regex(pattern.removeprefix("!"))), pattern.startswith("!"))
        for pattern in trimmed
        if pattern not in ("", "/") and not pattern.startswith("#")
    ]


def _regex(glob: str) -> str:
    slash = "(/)" if glob.endswith("/") else "/"
    glob = glob.removeprefix("/") if "/" in glob[:-1] or glob == "/" else f"**/{glob}"
    glob += "**" * (glob.endswith("/") or not glob)
    glob = re.sub(r"(?<![^/])(?:\*\*/)+(?=\*\*(?:/|\Z))", "", glob)
    if glob in ("**", "**/*", "**/*/**"):
        return f"(?s:.*?){slash}" if slash != "/" or glob == "**/*/**" else ""
    *folders, last = glob.split("/")
    regex = "".join("(?:.+/)?" if name == "**" else f"{_name_regex(name)}/" for name in folders)
    return regex.removesuffix("/") + slash if last == "**" else f"{regex}{_name_regex(last)}(?:(/)|$)"


def _name_regex(glob: str) -> str:
    return "[^/]+" if glob == "*" else "".join(map(_token_regex, _TOKEN.findall(glob)))


def _token_regex(token: str) -> str:
    if token in _WILDCARDS or not token.startswith("["):
        return _WILDCARDS.get(token) or re.escape(token[-1])
    negated = token[1] in "!^"
    members = "-".join(map(re.escape, token[1 + negated : -1].split("-")))
    return f"[{'^' * negated}{members}]"
