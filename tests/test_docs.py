import doctest
import inspect
import os
import re
import subprocess
import sys
from operator import itemgetter
from pathlib import Path

import click
import pytest

import gapindex
from gapindex.cli import commands

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.fixture
def in_a_checkout(tmp_path, monkeypatch):
    (tmp_path / "data").symlink_to(ROOT / "data")
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("in_a_checkout")
@pytest.mark.parametrize("page", [page for page in PAGES if ">>>" in page.read_text()], ids=lambda page: page.name)
def test_python_examples(page):
    results = doctest.testfile(str(page), False, encoding="utf-8")
    assert results.attempted
    assert not results.failed


@pytest.mark.usefixtures("in_a_checkout")
def test_the_readmes_commands_print_what_it_shows():
    (transcript,) = re.findall(r"```console\n(.*?)```", PAGES[0].read_text(), re.S)
    environment = os.environ | {"PYTHON": sys.executable}
    for step in transcript.split("$ gapindex ")[1:]:
        arguments, shown = step.split("\n", 1)
        printed = subprocess.check_output(f'"$PYTHON" -m gapindex {arguments}', shell=True, text=True, env=environment)
        assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            assert re.search(f"(?im)^#+ {anchor.replace('-', ',? ')}$", target.read_text())


def public_things():
    for module in (gapindex, gapindex.codes):
        for name in set(module.__all__) - {"codes"}:
            yield name, (thing := getattr(module, name))
            if isinstance(thing, type) and not issubclass(thing, Exception):
                members = ((member, getattr(thing, member)) for member in dir(thing) if member[0] != "_")
                yield from (
                    (f"{name}.{member}", each)
                    for member, each in members
                    if callable(each) or inspect.isdatadescriptor(each)
                )


PUBLIC = dict(sorted(public_things(), key=itemgetter(0)))


def parameters_of(thing):
    if (
        thing is gapindex.Index
        or not callable(thing)
        or (isinstance(thing, type) and "__init__" not in dir_of_ours(thing))
    ):
        return []
    return [name for name in inspect.signature(thing).parameters if name != "self"]


def dir_of_ours(kind):
    return {name for base in kind.__mro__ if base.__module__.startswith("gapindex") for name in vars(base)}


@pytest.mark.parametrize("name", PUBLIC)
def test_help_explains_every_parameter(name):
    text = inspect.getdoc(PUBLIC[name])
    assert text
    assert ".md" not in text, "a wheel has no manual to point to"
    section = text.partition("Parameters\n----------\n")[2].partition("\n\n")[0]
    explained = [
        each for names in re.findall(r"^\*?(\w[\w, ]*) :.*\n +\S", section, re.M) for each in names.split(", ")
    ]
    assert explained == parameters_of(PUBLIC[name])


@pytest.mark.usefixtures("in_a_checkout")
@pytest.mark.parametrize("name", [name for name, thing in PUBLIC.items() if ">>>" in (thing.__doc__ or "")])
def test_a_docstrings_example(name):
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), {"gapindex": gapindex}, name, None, 0)
    assert not doctest.DocTestRunner().run(example).failed


def test_the_reference_is_made_from_every_public_module():
    assert re.findall(r"(?m)^::: (.*)", (ROOT / "docs/reference.md").read_text()) == ["gapindex", "gapindex.codes"]


def test_the_manual_has_every_command():
    page = (ROOT / "docs/commands.md").read_text()
    assert set(re.findall(r"`([a-z]+)[ A-Z]*`", page)) >= set(commands.list_commands(None))


def test_every_flag_has_help():
    for name in commands.list_commands(None):
        command = commands.get_command(None, name)
        assert command.help
        assert not [each.name for each in command.params if isinstance(each, click.Option) and not each.help]


def test_the_sdist_has_what_the_tests_and_the_makefile_read(monkeypatch):
    from setuptools.command.egg_info import FileList

    monkeypatch.chdir(ROOT)
    shipped = FileList()
    for line in Path("MANIFEST.in").read_text().splitlines():
        shipped.process_template_line(line)
    folders = [file for folder in ("bench", "data", "examples", "tests") for file in Path(folder).rglob("*.*")]
    needed = [*(page.relative_to(ROOT) for page in PAGES[1:]), Path("Makefile"), Path("mkdocs.yml"), *folders]
    assert not {str(file) for file in needed if file.is_file() and file.suffix != ".pyc"} - set(shipped.files)
