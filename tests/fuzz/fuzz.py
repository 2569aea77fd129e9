"""fuzz.py TARGET FOLDER [libFuzzer's options]. `make fuzz` runs it under the sanitizers."""

import sys
from pathlib import Path

import atheris
import input_targets
import targets

target, seeds = (targets.TARGETS | input_targets.TARGETS)[sys.argv.pop(1)]
for number, seed in enumerate(seeds):
    Path(sys.argv[1], f"seed-{number}").write_bytes(seed)
atheris.Setup(sys.argv, atheris.instrument_func(target))
atheris.Fuzz()
