"""Builds by any copy of gapindex, each in a child process."""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import gapindex

OURS = Path(gapindex.__file__).parents[1]

_CHILD = """
import json, sys, time
import gapindex

package, source, path, options = json.loads(sys.argv[1])
if not gapindex.__file__.startswith(package):
    sys.exit(f"there is no gapindex at {package}")
gapindex.build(["a first build, so that imports are not timed"], path, overwrite=True)
start = time.perf_counter()
gapindex.build(source, path, overwrite=True, threads=2, **options)
print(time.perf_counter() - start)
"""


def build_with(folder: Path, source: Path, path: Path, **options: Any) -> float:
    """The seconds that the gapindex in `folder` takes."""
    job = json.dumps([str(folder / "gapindex"), str(source), str(path), {"hidden": source.is_dir()} | options])
    environment = os.environ | {"PYTHONPATH": str(folder)}
    return float(subprocess.check_output([sys.executable, "-B", "-P", "-c", _CHILD, job], env=environment))
