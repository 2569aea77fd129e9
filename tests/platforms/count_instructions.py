"""Count the aarch64 instructions of the vector and the portable kernels: count_instructions.py EMULATED_PYTHON

qemu logs each stretch of code when it translates it, and again whenever it runs it. The modules are preloaded, which
gives them the same addresses in every run, so a first run tells what to log in the second.
"""

import os
import re
import subprocess
import sys
import tempfile
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

WORKLOADS = Path(__file__).with_name("kernel_workloads.py")
MODULES = ("golomb", "buckets", "filtering", "cursor", "bitmaps", "scanner")
PRINT_MAPS = "print(open('/proc/self/maps').read())"


def loaded(maps: str) -> dict[Path, range]:
    """Where each module's code is."""
    found = re.findall(rf"^(\w+)-(\w+) r.x. 0+ .* (/.*/gapindex/.*/(?:{'|'.join(MODULES)})\.so)$", maps, re.M)
    return {Path(file): range(int(start, 16), int(end, 16)) for start, end, file in found}


def functions_of(modules: dict[Path, range]) -> Iterator[tuple[int, str]]:
    for file, addresses in modules.items():
        yield addresses.start, f"{file.stem}:"
        symbols = subprocess.check_output(["aarch64-linux-gnu-nm", file], text=True)
        for offset, name in re.findall(r"^(\w+) [tTW] (\S+)", symbols, re.M):
            yield addresses.start + int(offset, 16), f"{file.stem}:{name}"


def marked_stretches(log: Iterable[str]) -> Iterator[tuple[list[str], Counter[int]]]:
    """Each mark's fields, and the instructions executed up to its end, by the address where their stretch starts."""
    lengths: dict[int, int] = {}
    executed: Counter[int] = Counter()
    mark: list[str] = []
    start = None
    for line in log:
        if line.startswith("Trace"):
            address = int(line.split("/")[1], 16)
            executed[address] += lengths[address]
        elif line.startswith("IN:"):
            start = None
        elif line.startswith("0x"):
            if start is None:
                start = int(line.partition(":")[0], 16)
                lengths[start] = 0
            lengths[start] += 1
        elif line.startswith("begin\t"):
            mark, executed = line.rstrip().split("\t")[1:], Counter()
        elif line == "end\n":
            yield mark, executed


def main(python: str) -> None:
    files = [str(file) for name in MODULES for file in Path(python).resolve().parent.glob(f"lib/**/{name}.so")]
    preloading = os.environ | {"QEMU_SET_ENV": f"LD_PRELOAD={':'.join(files)}"}
    modules = loaded(subprocess.check_output([python, "-c", PRINT_MAPS], text=True, env=preloading))
    starts, names = zip(*sorted(functions_of(modules)), strict=True)
    ranges = ",".join(f"{addresses.start:#x}+{len(addresses):#x}" for addresses in modules.values())
    logging = preloading | {"QEMU_LOG": "in_asm,exec,nochain", "QEMU_DFILTER": ranges}
    counts: dict[str, dict[str, float]] = defaultdict(dict)
    with tempfile.TemporaryFile("w+") as log:
        if loaded(subprocess.check_output([python, WORKLOADS], text=True, env=logging, stderr=log)) != modules:
            sys.exit("the modules were loaded at other addresses in the second run")
        log.seek(0)
        for (name, kernels, pattern, units), executed in marked_stretches(log):
            total = sum(
                count for at, count in executed.items() if re.match(pattern, names[bisect_right(starts, at) - 1])
            )
            if not total:
                sys.exit(f"{name}: no function like {pattern} ran")
            counts[name][kernels] = total / int(units)
    print("| instructions an id | NEON | portable kernel | ratio |\n|---|--:|--:|--:|")
    for name, row in counts.items():
        print(f"| {name} | {row['neon']:.2f} | {row['portable']:.2f} | {row['neon'] / row['portable']:.2f} |")


if __name__ == "__main__":
    main(sys.argv[1])
