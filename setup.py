"""Compile every .pyx under src. GAPINDEX_CHECKED=1 restores Cython's bounds checks; GAPINDEX_JOBS limits the cores."""

import gc
import os
import re
import shutil
import subprocess
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

SOURCE = Path("src")
CHECKED = os.environ.get("GAPINDEX_CHECKED") == "1"
JOBS = int(os.environ.get("GAPINDEX_JOBS") or os.cpu_count() or 1)
RUNTIME = "gapindex.native.cython_runtime"  # memory views and the like, compiled once for all modules
# Generated code is full of false alarms; the checked build shows them.
OPTIMISATION = ["-O1", "-g1"] if CHECKED else ["-O3", "-g0", "-w"]
# An index has the same bytes on every processor: no fused multiply-add, and a char that is signed on ARM too.
SAME_RESULTS = ["-ffp-contract=off", "-fsigned-char"]
CPP_FLAGS = [*OPTIMISATION, *SAME_RESULTS, "-std=c++17"]
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "initializedcheck": CHECKED,
    "wraparound": False,
    "cdivision": True,
    "annotation_typing": False,
    "auto_pickle": False,
    "binding": False,
    "emit_code_comments": CHECKED,
}


def extension(name: str, sources: list[str], language: str | None = None) -> Extension:
    return Extension(
        name,
        sources,
        language=language,
        include_dirs=[str(SOURCE)],
        depends=[str(header) for header in sorted(SOURCE.rglob("*.h"))],
        extra_compile_args=CPP_FLAGS if language else [*SAME_RESULTS, *OPTIMISATION, "-O1"],
    )


def module_name(path: Path) -> str:
    return ".".join(path.relative_to(SOURCE).with_suffix("").parts)


def modules() -> list[Extension]:
    """The largest come first, so that the cores finish together."""
    paths = sorted(SOURCE.rglob("*.pyx"), key=lambda path: (-source_size(path), path))
    return [*(extension(module_name(path), [str(path)], "c++") for path in paths), extension(RUNTIME, [])]


def source_size(path: Path) -> int:
    text = path.read_text(encoding="utf-8")
    return len(text) + sum(source_size(path.parent / name) for name in re.findall(r'^include "(.+)"', text, re.M))


def generate() -> list[Extension]:
    """Every module, with the C or C++ that Cython makes of it as its source."""
    gc.disable()  # Collecting garbage would take a quarter of Cython's time.
    return cythonize(
        modules(),
        compiler_directives=DIRECTIVES,
        include_path=[str(SOURCE)],
        build_dir="build/checked" if CHECKED else "build/generated",
        shared_utility_qualified_name=RUNTIME,
        nthreads=JOBS if JOBS > 1 else 0,
    )


class BuildExtensions(build_ext):
    """Cython runs only here, because pip also runs this file twice just to read the metadata."""

    def build_extensions(self) -> None:
        header = Path(self.build_temp, "precompiled.h")
        with self.precompile(header) as precompiling:
            generated = {module.name: module for module in generate()}
        for module in self.extensions:
            module.sources, module.depends = generated[module.name].sources, generated[module.name].depends
            # If the compiler cannot precompile the shared headers, each extension simply parses them itself.
            if module.language and precompiling.returncode == 0:
                module.extra_compile_args = [*module.extra_compile_args, "-include", str(header)]
        super().build_extensions()

    def precompile(self, header: Path) -> subprocess.Popen[bytes]:
        header.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(SOURCE / "gapindex/native" / header.name, header)
        compiler = getattr(self.compiler, "compiler_so_cxx", self.compiler.compiler_so)
        includes = [f"-I{folder}" for folder in self.compiler.include_dirs]
        command = [*compiler, *includes, *CPP_FLAGS, "-x", "c++-header", header, "-o", f"{header}.gch"]
        return subprocess.Popen(command, stderr=subprocess.DEVNULL)


if __name__ == "__main__":  # Cython's worker processes import this file.
    setup(ext_modules=modules(), cmdclass={"build_ext": BuildExtensions}, options={"build_ext": {"parallel": JOBS}})
