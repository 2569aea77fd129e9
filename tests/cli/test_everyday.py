"""The command as someone who knows ripgrep uses it."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import gapindex

FILES = {
    "a.txt": "one\nrice two\nthree\nfour\nfive\nsix\nrice seven\nrice eight\n",
    "-sub dir/b.txt": "golomb rice\nread the file",
    "c.txt": "read_file golomb c2",
    "d.png": "\x89PNG\0\0\0",
}


@pytest.fixture(autouse=True)
def built(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("notes/-sub dir").mkdir(parents=True)
    for name, text in FILES.items():
        Path("notes", name).write_text(text)
    gapindex.build("notes", "i", detail="freqs")


def staleness(run):
    corpus = json.loads(*run("info i --json")[0])["corpus"]
    return corpus["new"], corpus["changed"], corpus["gone"]


def test_words_are_joined(run):
    assert run("search i golomb rice") == run("search", "i", "golomb rice") == (["-sub dir/b.txt"], "")
    assert run("search i golomb --limit 5 -rice") == (["c.txt"], "")
    assert run("rank i golomb rice") == run("rank", "i", "golomb rice")


@pytest.mark.parametrize("option", ["-i", "-A3", "--cont", "--ignore-case=yes"])
def test_an_unknown_option_does_not_join_the_query(run, option):
    assert f"no option {option.partition('=')[0]};" in run(f"search i golomb {option}", status=2)[1]


@pytest.mark.parametrize("place", [".", "notes/", "./notes", "notes/a.txt"])
def test_a_path_after_the_query_gets_a_warning(command, place):
    assert f"{place} is read as part of the query" in command(f"search i rice {place}")[2]


@pytest.mark.parametrize("words", [["rice", "notes"], ["rice", "and/or"], ["notes/a.txt"], ["rice notes/"]])
def test_words_that_are_not_meant_as_a_path(command, words):
    assert "is read as part of the query" not in command("search", "i", *words)[2]


def test_a_word_that_looks_like_an_option(run):
    assert "-rn is not an option" in run("search i golomb -rn")[1]
    assert run("search i -C2")[0] == ["-sub dir/b.txt", "a.txt"]
    assert run("search i -- golomb -C2")[0] == ["-sub dir/b.txt"]


@pytest.mark.parametrize("option", ["-C 1", "-C1", "--context 1", "--show --context=1"])
def test_context_is_printed_as_grep_prints_it(run, option, monkeypatch):
    monkeypatch.chdir("notes")
    grep = subprocess.check_output(["grep", "-nH", "-C1", "rice", "--", "-sub dir/b.txt", "a.txt"], text=True)
    assert run(f"search {option} ../i rice") == run(f"search ../i rice {option}") == (grep.splitlines(), "")


def test_context_in_json_and_in_a_ranking(run):
    (lines,) = json.loads(*run("search i two -C1 --json")[0])["lines"]
    assert [(line["number"], line["spans"]) for line in lines] == [(1, []), (2, [[5, 8]]), (3, [])]
    assert run("rank i eight -C 1")[0][1:] == ["a.txt-7-rice seven", "a.txt:8:rice eight"]


@pytest.mark.parametrize(
    ("folder", "first"), [(".", "notes/-sub dir/b.txt"), ("notes", "./-sub dir/b.txt"), ("i", None)]
)
def test_paths_open_from_any_folder(run, tmp_path, monkeypatch, folder, first):
    monkeypatch.chdir(folder)
    search = ["search", str(tmp_path / "i"), "rice", "--paths"]
    paths = run(*search)[0]
    assert paths[0] == (first or str(tmp_path / "notes/-sub dir/b.txt"))
    assert [Path(path).read_text() for path in paths] == [FILES["-sub dir/b.txt"], FILES["a.txt"]]
    assert run(*search, "-0")[0] == ["\0".join([*paths, ""])]
    assert json.loads(*run(*search, "--json")[0])["paths"] == paths
    assert run(*search, "--show")[0][0] == f"{paths[0]}:1:golomb rice"
    assert {line.split("\t")[0] for line in run(*search, "--rank")[0]} == {*paths}


def test_a_file_that_is_gone_has_no_path(run):
    os.remove("notes/a.txt")
    paths, said = run("search i rice --paths")
    assert (paths, "no path for 1 hit" in said) == (["notes/-sub dir/b.txt"], True)


def test_the_path_of_a_record_is_that_of_its_file(run):
    Path("r.csv").write_text("id,name,text\na,x,rice\nb,y,rice\n")
    gapindex.build("r.csv", "r", store="name")
    gapindex.add([{"id": "c", "name": "z", "text": "rice"}], "r")
    paths, said = run("search r rice --paths")
    assert (paths, "no path for 1 hit" in said) == (["r.csv"], True)
    os.rename("r.csv", "s.csv")
    assert "--corpus" in run("search r rice --paths", status=2)[1]
    assert run("search r rice --paths --corpus s.csv")[0] == ["s.csv"]


def test_a_word_in_parts_gets_a_line_without_positions(run):
    names, said = run("search i read_file")
    assert (len(names), said.count("\n"), "read AND file" in said, "--detail positions" in said) == (2, 1, True, True)
    assert run("search i read_file --rank")[1] == run("search i read_file --count")[1] == said
    assert run("rank i golomb --where read_file")[1] == said
    assert run("search i read file")[1] == ""
    gapindex.build("notes", "p", detail="positions")
    assert run("search p read_file") == (["c.txt"], "")


@pytest.mark.parametrize(
    ("detail", "lacks"), [("docs", ["rank", "phrases"]), ("freqs", ["phrases"]), ("positions", [])]
)
def test_build_says_what_the_index_cannot_answer(run, detail, lacks):
    said = run(f"build notes j --exclude *.png --detail {detail}")[1]
    assert ([word for word in ("rank", "phrases") if word in said], "--detail positions" in said) == (
        lacks,
        bool(lacks),
    )


def test_info_counts_what_update_then_mends(run, tmp_path, monkeypatch):
    assert staleness(run) == (0, 0, 0)  # the picture was skipped, and is not new
    Path("notes/a.txt").write_text("changed")
    shutil.rmtree("notes/-sub dir")
    for name in ("e.txt", "f.txt", ".hidden"):
        Path("notes", name).write_text("new")
    gapindex.add({"from Python": "not followed"}, "i")
    assert staleness(run) == (2, 1, 1)
    assert "2 new, 1 changed, 1 gone; run `gapindex update i`" in run("info i")[0][-1]
    with monkeypatch.context() as elsewhere:
        elsewhere.chdir("/")
        assert run("update", str(tmp_path / "i"))[0] == ["2 added, 1 replaced, 1 deleted"]
    assert staleness(run) == (0, 0, 0)


def test_info_counts_files_and_not_records(run):
    Path("data").mkdir()
    Path("data/a.csv").write_text("text\nfig\nplum\n")
    Path("data/empty.csv").write_text("text\n")
    gapindex.build("data", "i", records=True, overwrite=True)
    assert staleness(run) == (0, 0, 0)
    os.rename("data/a.csv", "data/b.csv")
    assert staleness(run) == (1, 0, 1)


def test_info_tells_the_two_formats_apart(run):
    gapindex.build("notes/a.txt", "j", format="lines")
    assert {("format", "3"), ("record_format", "lines")} <= {tuple(line.split()) for line in run("info j")[0]}


def test_a_corpus_that_has_moved_or_never_was(run):
    os.rename("notes", "moved")
    assert "gapindex update CORPUS INDEX" in run("update i", status=2)[1]
    assert "cannot read" in run("info i")[0][-1]
    run("update moved i")
    assert run("update i")[0] == ["0 added, 0 replaced, 0 deleted"]
    assert "at most one" in run("update moved moved i", status=2)[1]
    gapindex.build(["fig"], "j")
    assert "does not say where" in run("update j", status=2)[1]
    assert "corpus" not in json.loads(*run("info j --json")[0])


def test_problems_name_the_flag(run):
    Path("notes/e.rtf").write_text(r"{\rtf1 fig}")
    run("update i")
    assert run("problems i")[0][-1].endswith("--extract reads its text")


@pytest.mark.parametrize(("typed", "offered"), [("sea", "search"), ("search i golomb rice --pat", "--paths")])
def test_the_shell_can_complete(typed, offered):
    asked = {
        "_GAPINDEX_COMPLETE": "bash_complete",
        "COMP_WORDS": f"gapindex {typed}",
        "COMP_CWORD": str(len(typed.split())),
    }
    assert (
        subprocess.check_output([sys.executable, "-m", "gapindex"], env=os.environ | asked, text=True)
        == f"plain,{offered}\n"
    )
