"""Print requirements from pyproject.toml, one to a line."""

import argparse
import tomllib
from pathlib import Path

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--all", action="store_true", help="also those of the extras and of the build")
    parser.add_argument("--oldest", action="store_true", help="pin each to its lower bound")
    options = parser.parse_args()
    settings = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())
    groups = [settings["project"]["dependencies"]]
    if options.all:
        groups += [settings["build-system"]["requires"], *settings["project"]["optional-dependencies"].values()]
    for requirement in (each for group in groups for each in group):
        versions, separator, marker = requirement.replace(" ", "").partition(";")
        print((versions.replace(">=", "==") if options.oldest else versions) + separator + marker)
