import os
from pathlib import Path

import pytest

import gapindex
from gapindex.cli import main


@pytest.fixture
def home(tmp_path, monkeypatch):
    (tmp_path / "home/corpus").mkdir(parents=True)
    (tmp_path / "home/corpus/a.jsonl").write_text('{"text": "fig"}')
    (tmp_path / "elsewhere").mkdir()
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path / "elsewhere")
    return tmp_path / "home"


@pytest.mark.parametrize("kind", [str, Path])
def test_every_function_expands_a_tilde(home, kind):
    corpus, index = kind("~/corpus"), kind("~/t.idx")
    assert gapindex.build(corpus, index, detail="freqs").path == home / "t.idx"
    assert gapindex.add(corpus, index).replaced == 1
    assert gapindex.update(corpus, index) == gapindex.Changes()
    assert gapindex.delete("b", index).not_found == ("b",)
    gapindex.compact(index)
    assert gapindex.open(index).count("fig") == 1
    for file in (kind("~/out.ciff"), kind("~/pisa/out")):
        gapindex.export_index(index, file)
        assert gapindex.import_index(file, kind("~/copy.idx"), overwrite=True).count("fig") == 1
    assert sorted(os.listdir(home)) == ["copy.idx", "corpus", "out.ciff", "pisa", "t.idx"]
    assert not os.listdir()


def test_the_commands_expand_a_tilde(home, capsys):
    (home / "ids.txt").write_text("1 2 3")
    for command in ("build ~/corpus ~/t.idx", "compare ~/t.idx --output=~/sizes.csv", "compare ~/ids.txt"):
        with pytest.raises(SystemExit, match="0"):
            main(command.split())
    assert "--records" in capsys.readouterr().err
    assert (home / "sizes.csv").exists()
    assert not os.listdir()


@pytest.mark.parametrize("name", ["./~/t.idx", "~no such user.idx"])
def test_a_tilde_that_names_no_home_is_a_letter(home, name):
    assert gapindex.build(["fig"], name).path == gapindex.open(name).path == Path.cwd() / name
