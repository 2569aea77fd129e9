import os
import random
import shutil
import subprocess

import pytest

from gapindex.corpus import ReadOptions, open_source

FOLDERS = ["", "a/", "a/b/", "a/b/a/", "docs/", "docs/a/", "x.md/"]
NAMES = ["b.md", "c.txt", "ab", "1", "[", "]", "-", "*", "#c", "!d", "e ", "f\ng", "Z"]
FILES = sorted([folder + name for folder in FOLDERS for name in NAMES] + ["b", "docs/b"])
GLOBS = r"""* ** *** ? ?? a b docs *.md *.txt a* *b a**b *.*d* b.md [a-c]* [!a]* [^a-b] []] [[] [!]] [a-] [\]] [--1] [a
[[:digit:]] [[:upper:][:punct:]] \* \#c #c \!d f?g a[!x]b""".split()  # noqa: SIM905
LISTS = [
    ["*", "!*/", "!*.md"],
    ["a/", "!a/b.md"],
    ["a/*", "!a/b"],
    ["a/**", "!a/b/", "!*.md"],
    ["/*", "!/docs"],
    ["a/**/"],
    ["*.md", "!x.md/"],
    ["e "],
    ["e\\ "],
    ["ab  ", ""],
    ["/"],
    *([glob] for glob in GLOBS),
]


def random_lists(count):
    rng = random.Random(0)

    def pattern():
        path = "/".join(rng.choices(GLOBS[:10] * 3 + GLOBS, k=rng.choice([1, 1, 1, 2, 2, 3])))
        return rng.choice(["", "", "!"]) + rng.choice(["", "", "/"]) + path + rng.choice(["", "", "/"])

    return [[pattern() for _ in range(rng.randint(1, 4))] for _ in range(count)]


@pytest.fixture
def git(tmp_path, write):
    """Runs git in a repository of FILES, and gives the names that it prints."""
    if not shutil.which("git"):
        pytest.skip("needs git")
    environment = {"PATH": os.environ["PATH"], "GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_NOSYSTEM": "1"}

    def git(command, given=""):
        arguments = ["git", "-c", "core.ignoreCase=false", "-c", "core.sparseCheckout=true", *command.split()]
        done = subprocess.run(arguments, cwd=tmp_path, env=environment, input=given.encode(), capture_output=True)
        assert done.returncode in (0, 1), done.stderr
        return done.stdout.decode().split("\0")[:-1]

    for name in FILES:
        write(name)
    git("init")
    return git


def listed(folder, **options):
    return [file.name for file in open_source(folder, ReadOptions(**options)).scan()[0]]


def test_exclude_leaves_out_what_git_ignores(tmp_path, write, git):
    for patterns in LISTS + random_lists(150):
        write(".git/info/exclude", "\n".join(patterns))
        ignored = git("check-ignore --stdin -z", "\0".join(FILES))
        assert listed(tmp_path, exclude=patterns) == [name for name in FILES if name not in ignored], patterns


def test_include_takes_what_a_sparse_checkout_has(tmp_path, write, git):
    lists = LISTS + random_lists(30)
    ours = [listed(tmp_path, include=patterns) for patterns in lists]
    git("add .")
    git("-c user.name=a -c user.email=a@example.org commit -m a")
    for patterns, names in zip(lists, ours, strict=True):
        write(".git/info/sparse-checkout", "\n".join(patterns))
        git("read-tree -mu HEAD")
        assert names == [line[2:] for line in git("ls-files -t -z") if line[0] == "H"], patterns


@pytest.mark.parametrize("option", ["include", "exclude"])
@pytest.mark.parametrize(
    ("pattern", "why"), [("[z-a]", "z-a runs backwards"), ("docs\\", "backslash"), ("[[:vowel:]]", "no class")]
)
def test_a_malformed_pattern_is_named(tmp_path, option, pattern, why):
    with pytest.raises(ValueError, match=f"the {option} pattern .* is not valid: .*{why}"):
        listed(tmp_path, **{option: pattern})


def test_many_stars_do_not_backtrack(tmp_path, write):
    write("a" * 200)
    assert listed(tmp_path, include="*a" * 30 + "*b") == []
