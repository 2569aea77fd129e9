import itertools
import os
import random
import shutil
import subprocess
from functools import partial

import pytest

FOLDERS = ["", "a/", "a/b/", "b/", "é/"]
NAMES = ["x", "y.log", "é", "#z", "s p"]
PATTERNS = [*NAMES, "*.log", "!*.log", "/x", "!x", "b/", "!b/", "a/b", "/*", "!*/", "**/b/x", "a/**"]
PATTERNS += ["?", "??", "\\#z", "x  ", "./x", "[z-a]", "", "x\r"]


pytestmark = pytest.mark.skipif(not shutil.which("git"), reason="git is the witness")


def run_git(home, *arguments):
    environment = {"PATH": os.environ["PATH"], "HOME": str(home), "GIT_CONFIG_NOSYSTEM": "1"}
    return subprocess.check_output(["git", *arguments], cwd=home, env=environment).decode()


def untracked(git, folder=""):
    """Git lists a nested repository as a folder, and has to be asked again inside it."""
    for name in git("-C", folder, "ls-files", "-z", "--others", "--exclude-standard").split("\0")[:-1]:
        yield from untracked(git, folder + name) if name.endswith("/") else [folder + name]


@pytest.mark.parametrize("is_nested", [False, True])
def test_as_git_does(write, read, tmp_path, tmp_path_factory, is_nested):
    git, elsewhere = partial(run_git, tmp_path), tmp_path_factory.mktemp("elsewhere")
    git("init", "-q")
    for folder, name in itertools.product(FOLDERS, NAMES):
        write(f"{folder}{name}" if f"{folder}{name}/" not in FOLDERS else "other")
    if is_nested:
        git("init", "-q", "a")
        git("init", "-q", "--separate-git-dir", elsewhere / "git", "b")  # As in a submodule, .git is then a file.
        write("a/b/.git/no repository")
    rng = random.Random(0)
    for _ in range(40):
        for folder in FOLDERS:
            write(f"{folder}.gitignore", rng.choice(["", "\ufeff"]) + "\n".join(rng.sample(PATTERNS, 3)))
        assert read(tmp_path, gitignore=True, hidden=True).names == sorted(untracked(git))


def test_a_nested_repository_in_an_archive(write, read, tmp_path):
    write("tree/.gitignore", "*.log")
    write("tree/a.log")
    write("tree/inner/b.log")
    run_git(tmp_path, "init", "-q", "tree/inner")
    assert read(shutil.make_archive(tmp_path / "a", "tar", tmp_path / "tree"), gitignore=True).names == ["inner/b.log"]
