"""The rules of docs/architecture.md: imports run downward, and a name means one thing."""

import ast
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import pytest

import gapindex

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "src/gapindex"
SOURCES = [file for kind in ("py", "pyx", "pxd", "pxi", "pyi", "h") for file in PACKAGE.rglob(f"*.{kind}")]
_ROWS = (ROOT / "docs/architecture.md").read_text().split("| layer | job |")[1].split("\n\n")[0].splitlines()[2:]
DEPTH = {layer: depth for depth, row in enumerate(_ROWS) for layer in re.findall(r"`(\w+)", row.split("|")[1])}


def imported_layers(source):
    found = re.findall(
        r"""(?:^\s*(?:from|c?import) |#include "|extern from "|import_module\(f?")gapindex[./](\w+)""", source, re.M
    )
    for names in re.findall(r"^\s*from gapindex c?import (\([^)]*|.*)", source, re.M):
        found += re.findall(r"\w+", names)
    return set(found)


@pytest.mark.parametrize(
    "line",
    [
        "import gapindex.cli",
        "  from gapindex.cli.output cimport x",
        "from gapindex import (\n codes,\n cli)",
        '#include "gapindex/cli/a.h"',
    ],
)
def test_every_way_to_import_is_seen(line):
    assert "cli" in imported_layers(line)


def test_imports_run_downward():
    assert {entry.stem for entry in PACKAGE.iterdir() if entry.name[0] != "_"} - set(DEPTH) == {"py"}
    for file in SOURCES:
        if (layer := file.relative_to(PACKAGE).parts[0].split(".")[0]) in DEPTH:
            others = imported_layers(file.read_text()) & DEPTH.keys() - {layer}
            assert not [other for other in others if DEPTH[other] <= DEPTH[layer]], file


def test_an_included_file_is_reached_only_through_its_extension():
    """Cython would accept a cimport of its declarations, and the import would fail when the program runs."""
    included = {file.stem for file in SOURCES if file.suffix == ".pxi"}
    for file in SOURCES:
        found = re.findall(r"^from gapindex\S*\.(\w+) cimport (\w+)", file.read_text(), re.M)
        assert not included & {name for pair in found for name in pair}, file


def test_a_files_name_is_its_own():
    folders = defaultdict(set)
    for file in SOURCES:
        folders[file.stem].add(file.parent.name)
    assert {name for name, places in folders.items() if len(places) > 1} == {"__init__", "compiled"}


def test_a_types_name_is_its_own():
    modules = defaultdict(set)
    for file in (file for file in SOURCES if file.suffix != ".pyi"):
        for name in re.findall(r"^(?:cdef )?(?:class|struct|enum) ([A-Z]\w*)", file.read_text(), re.M):
            modules[name].add(file.stem)
    assert not {name: places for name, places in modules.items() if len(places) > 1}


def modules_after(statement, path):
    gapindex.build({"é": "fig plum", "b": "fig"}, path, detail="positions")
    gapindex.delete("b", path)
    script = f"import atexit, sys; atexit.register(lambda: print([*sys.modules])); path = {str(path)!r}; {statement}"
    *printed, modules = subprocess.check_output([sys.executable, "-c", script], text=True).splitlines()
    return printed, ast.literal_eval(modules)


def test_reading_imports_nothing_that_writes(path):
    statement = (
        "import gapindex; i = gapindex.open(path); print(i.names(i.search('fig', within=[0])), len(i.documents()))"
    )
    printed, modules = modules_after(statement, path)
    assert printed == ["['é'] 1"]
    assert not {f"gapindex.{layer}" for layer in ("writing", "indexing", "report", "corpus")} & set(modules)


def test_the_command_compares_values_without_numpy_and_pyarrow(path, tmp_path):
    gapindex.build([{"text": "a", "n": 0.5, "k": "X"}], tmp_path / "typed", fields={"n": "number", "k": "keyword"})
    search = f"from gapindex.cli import main; main(['search', {str(tmp_path / 'typed')!r}, 'n:<1 k:x'])"
    printed, modules = modules_after(search, path)
    assert printed == ["0"]
    assert not {"numpy", "pyarrow"} & set(modules)


def test_the_command_searches_without_numpy_and_pyarrow(path):
    printed, modules = modules_after(
        """from gapindex.cli import main; main(['search', path, '"fig pl"* OR é'])""", path
    )
    assert printed == ["é"]
    assert not {"numpy", "pyarrow"} & set(modules)
