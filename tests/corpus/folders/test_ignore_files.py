import itertools
import os
import random
import shutil
import subprocess

import pytest

FOLDERS = ["", "a/", "a/b/", "b/", "é/"]
NAMES = ["x", "y.log", "é", "#z", "s p"]
PATTERNS = [*NAMES, "*.log", "!*.log", "/x", "!x", "b/", "!b/", "a/b", "/*", "!*/", "**/b/x", "a/**"]
PATTERNS += ["?", "??", "\\#z", "x  ", "./x", "[z-a]", "", "x\r"]


@pytest.mark.skipif(not shutil.which("git"), reason="git is the witness")
def test_as_git_does(write, read, tmp_path):
    def git(*arguments):
        environment = {"PATH": os.environ["PATH"], "HOME": str(tmp_path), "GIT_CONFIG_NOSYSTEM": "1"}
        return subprocess.check_output(["git", *arguments], cwd=tmp_path, env=environment).decode()

    git("init", "-q")
    for folder, name in itertools.product(FOLDERS, NAMES):
        write(f"{folder}{name}" if f"{folder}{name}/" not in FOLDERS else "other")
    rng = random.Random(0)
    for _ in range(40):
        for folder in FOLDERS:
            write(f"{folder}.gitignore", rng.choice(["", "\ufeff"]) + "\n".join(rng.sample(PATTERNS, 3)))
        expected = git("ls-files", "-z", "--others", "--exclude-standard").split("\0")[:-1]
        assert read(tmp_path, gitignore=True, hidden=True).names == sorted(expected)
