"""Run the README's Python examples on the gapindex that is installed, away from the checkout."""

import doctest
import os
import shutil
import sys
import tempfile
from pathlib import Path

import gapindex
from gapindex.native import compiled as native

CHECKOUT = Path(__file__).resolve().parents[2]

if __name__ == "__main__":
    if Path(gapindex.__file__).is_relative_to(CHECKOUT / "src"):
        sys.exit("this is the checkout's gapindex, not an installed one")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        shutil.copytree(CHECKOUT / "data", "data")
        failed, attempted = doctest.testfile(str(CHECKOUT / "README.md"), module_relative=False, encoding="utf-8")
    print(f"{attempted - failed} of {attempted} examples work, with the {native.kernels()} kernels")
    sys.exit(bool(failed or not attempted))
