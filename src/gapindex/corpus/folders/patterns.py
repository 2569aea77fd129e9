"""Matches `include` and `exclude`, which are .gitignore patterns for paths relative to the corpus.

Like git, we match one file or folder at a time on the way down. The pathspec library matches a whole path at once, so
its results for negated patterns differ from git's, and also between its own versions.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

_WILD = re.compile(r"[*?\[\\]")
_WITHOUT_TRAILING_SPACES = re.compile(r"(?: *+(?:\\.?|[^ ]))*+", re.DOTALL)
_TOKEN = re.compile(r"\*+|\[[!^]?+\]?+(?:\[:[a-z]*:\]|\\.|[^\]])*+\]|\\?.", re.DOTALL)
_MEMBER = re.compile(r"\[:([a-z]*):\]|\\?(.)(?:-\\?(.))?", re.DOTALL)
_CLASSES = {
    "alnum": "0-9A-Za-z",
    "alpha": "A-Za-z",
    "blank": r" \t",
    "cntrl": r"\x00-\x1f\x7f",
    "digit": "0-9",
    "graph": "!-~",
    "lower": "a-z",
    "print": " -~",
    "punct": r"!-/:-@\[-`{-~",
    "space": r" \t\n\r",
    "upper": "A-Z",
    "xdigit": "0-9A-Fa-f",
}


class PathRule(NamedTuple):
    regex: re.Pattern[str]  # This matches the files and folders that the pattern names, but not what is inside them.
    negated: bool
    stem: str  # Every path that matches starts with this.


class Patterns:
    def __init__(self, include: tuple[str, ...], exclude: tuple[str, ...]) -> None:
        """Raise ValueError if a pattern is malformed."""
        self._include = _rules("include", include) if include else None
        self._exclude = _rules("exclude", exclude)
        self._stems = [rule.stem for rule in self._include or () if not rule.negated] or [""]

    def admit(self, path: str) -> bool:
        """Say whether to read a file or to enter a folder.

        A folder's path ends with a slash, and the parent must already have been admitted.
        """
        if last_verdict(self._exclude, path):
            return False
        if self._include is None:
            return True
        if path.endswith("/"):
            return any(path.startswith(stem) or stem.startswith(path) for stem in self._stems)
        # As in a sparse checkout, a file that no pattern names goes with the nearest folder that one does.
        while path and (verdict := last_verdict(self._include, path)) is None:
            path = path[: path.rfind("/", 0, -1) + 1]
        return bool(path and verdict)


def last_verdict(rules: list[PathRule], path: str) -> bool | None:
    """Return True if the last matching rule is a plain one, False if it is negated, and None if no rule matches."""
    for rule in reversed(rules):
        if rule.regex.fullmatch(path):
            return not rule.negated
    return None


def _rules(option: str, patterns: tuple[str, ...]) -> list[PathRule]:
    rules = []
    for pattern in patterns:
        try:
            if not pattern.startswith("#"):
                rules.append(_rule(pattern))
        except ValueError as error:
            raise ValueError(f"the {option} pattern {pattern!r} is not valid: {error}") from None
    return rules


def git_rules(lines: Iterable[str]) -> list[PathRule]:
    """Return the rules of a .gitignore file. There, a pattern that is malformed or starts with "./" matches nothing."""
    rules = []
    for line in lines:
        if line.strip() and not line.startswith(("#", "./", "!./")):
            with suppress(ValueError):
                rules.append(_rule(line))
    return rules


def _rule(pattern: str) -> PathRule:
    # A pattern that was read from a file may still have its line end.
    trimmed = _WITHOUT_TRAILING_SPACES.match(pattern.rstrip("\r\n"))
    assert trimmed is not None
    glob = re.sub(r"^\./", "/", trimmed[0].removeprefix("!"))  # A shell's completion writes "./docs".
    ending = "/" if glob.endswith("/") else "/?"
    glob = glob.removesuffix("/")
    glob = glob.removeprefix("/") if "/" in glob else f"**/{glob}"
    *folders, last = glob.split("/")
    regex = "".join("(?:[^/]+/)*" if _is_any_depth(name) else f"{_name_regex(name)}/" for name in folders)
    regex += "(?:[^/]+/)*[^/]+" if _is_any_depth(last) else _name_regex(last)
    return PathRule(re.compile(regex + ending), pattern.startswith("!"), _WILD.split(glob)[0])


def _is_any_depth(glob: str) -> bool:
    return len(glob) > 1 and not glob.strip("*")


def _name_regex(glob: str) -> str:
    """Return the regular expression for one name between slashes."""
    runs = [""]  # These are the expressions for the stretches between stars.
    for token in _TOKEN.findall(glob):
        if token.startswith("*"):
            runs.append("")
        else:
            runs[-1] += _character_regex(token)
    # A run between two stars may as well match at its first chance, so many stars need no backtracking.
    middle = "".join(f"(?>[^/]*?{run})" for run in runs[1:-1])
    return "(?=[^/])" + runs[0] + (f"{middle}[^/]*{runs[-1]}" if len(runs) > 1 else "")


def _character_regex(token: str) -> str:
    if token == "?":
        return "[^/]"
    if token == "[":
        return "(?!)"  # As in git, a bracket that is not closed matches nothing.
    if token == "\\":
        raise ValueError("a name in it ends with a backslash")
    if not token.startswith("["):
        return re.escape(token[-1])
    negated = token[1] in "!^"
    members = "".join(_member_regex(*member) for member in _MEMBER.findall(token[1 + negated : -1]))
    return f"(?!/)[{'^' * negated}{members}]"


def _member_regex(class_name: str, first: str, last: str) -> str:
    if not first:
        if class_name not in _CLASSES:
            raise ValueError(f"there is no class [:{class_name}:]")
        return _CLASSES[class_name]
    if last and last < first:
        raise ValueError(f"the range {first}-{last} runs backwards")
    return f"{re.escape(first)}-{re.escape(last or first)}"
