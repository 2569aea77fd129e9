"""Compile every module with another compiler, or for another machine: cross_compile.py TARGET...

`aarch64` links a package in build/aarch64/lib, for the emulated Python. The others stop at object files. To save
time, only the modules with a kernel or a twin are optimised as in a wheel, and what is up to date is left alone.
"""

import importlib
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from setuptools import Extension

sys.path.insert(0, "")
setup = importlib.import_module("setup")

EMULATED_HEADERS = Path("build/aarch64/root/usr/include")
ZIG = [sys.executable, "-m", "ziglang", "c++", "-fno-sanitize=undefined"]
COMPILERS = {
    "aarch64": ["aarch64-linux-gnu-g++"],
    "clang": ["clang++"],
    "macos-arm64": [*ZIG, "-target", "aarch64-macos.11.0"],
    "macos-x86_64": [*ZIG, "-target", "x86_64-macos.11.0"],
}


def included(source: Path) -> Iterator[Path]:
    """Our headers that a file includes, directly or not."""
    for name in re.findall(r'#include "(gapindex/[^"]+)"', source.read_text()):
        yield setup.SOURCE / name
        yield from included(setup.SOURCE / name)


def compile_module(module: Extension, target: str) -> bool:
    source = Path(module.sources[0])
    headers = set(included(source))
    if target == "aarch64":
        output = Path("build/aarch64/lib", *module.name.split(".")).with_suffix(".so")
        flags = ["-shared", f"-I{next(EMULATED_HEADERS.glob('python3*'))}", "-idirafter", str(EMULATED_HEADERS)]
    else:
        output = Path("build/objects", target, f"{module.name}.o")
        # For macOS these headers stand in for its Python's, which differ in pyconfig.h.
        flags = ["-c", f"-I{sysconfig.get_path('include')}"]
    if output.exists() and all(path.stat().st_mtime < output.stat().st_mtime for path in (source, *headers)):
        return True
    if not any(header.stem.endswith("_avx2") for header in headers):
        flags.append("-O1" if target == "aarch64" else "-O0")
    output.parent.mkdir(parents=True, exist_ok=True)
    command = [*COMPILERS[target], "-fPIC", "-fwrapv", "-DNDEBUG", f"-I{setup.SOURCE}", *module.extra_compile_args]
    language = "c++" if module.language else "c"
    return not subprocess.run([*command, *flags, "-x", language, source, "-o", output]).returncode


def compile_all(modules: list[Extension], target: str) -> bool:
    with ThreadPoolExecutor(setup.JOBS) as pool:
        compiled = list(pool.map(lambda module: compile_module(module, target), modules))
    print(f"{target}: {sum(compiled)} of {len(modules)} modules compile", flush=True)
    if target == "aarch64":
        ignored = shutil.ignore_patterns("*.so", "__pycache__")
        shutil.copytree(setup.SOURCE / "gapindex", "build/aarch64/lib/gapindex", ignore=ignored, dirs_exist_ok=True)
    return all(compiled)


if __name__ == "__main__":
    generated = setup.generate()
    failed = [target for target in sys.argv[1:] if not compile_all(generated, target)]
    sys.exit(f"failed: {', '.join(failed)}" if failed else 0)
