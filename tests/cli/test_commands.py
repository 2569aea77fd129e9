import json
import os
import pty
import subprocess
import sys

import pytest

import gapindex

COMMAND = [sys.executable, "-m", "gapindex"]


@pytest.fixture
def built(notes, path):
    return gapindex.build(notes, path).path


def on_a_terminal(*arguments):
    reader, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen([*COMMAND, *arguments], stdout=terminal, stderr=terminal, env=environment):
        os.close(terminal)
        shown = b""
        try:
            while part := os.read(reader, 4096):
                shown += part
        except OSError:  # how Linux says that the other end has closed
            pass
    os.close(reader)
    return shown.decode()


def test_build_is_one_line_and_search_exits_as_grep_does(command, notes, path):
    code, out, err = command("build", notes, path, "--detail", "positions")
    assert (code, out.startswith("11 documents, "), out.count("\n"), err) == (0, True, 1, "")
    assert command("search", path, "rice -golomb") == (0, "kitchen/rice.txt\n", "")
    assert command("search", path, "-golomb -v10 rice") == (0, "kitchen/rice.txt\n", "")
    assert command("search", path, "rice", "--count") == (0, "3\n", "")
    assert command("search", path, "rice", "--count", "--limit", "2") == (0, "2\n", "")
    assert command("search", path, "zebra") == (1, "", "")
    assert command("search", path, "zebra", "--count") == (1, "0\n", "")
    assert command("search", "-0", path, "rice", "--limit", "2")[1] == "codes/huffman.txt\0codes/rice.txt\0"
    assert json.loads(command("search", path, "simmer", "--json")[1])["names"] == ["kitchen/rice.txt"]
    assert command("search", path, "Rice Elias", "--explain")[1].startswith("rice AND elias\n")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["search", "{}", "a AND"], "position 5"),
        (["search", "{}/nowhere", "a"], "no index"),
        (["search", "{}", "a", "--cuont"], "--cuont"),
        (["build", "{}/nowhere", "{}.new"], "No such file"),
        (["build", __file__, "{}"], "--overwrite"),
        (["build", __file__, "{}/manifest.json/inside"], "Not a directory"),
        (["build", "{}", "{}.new", "--encoding", "morse"], "morse"),
        (["frobnicate"], "frobnicate"),
    ],
)
def test_a_mistake_gets_one_line(command, built, arguments, cause):
    code, out, err = command(*(argument.format(built) for argument in arguments))
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_hints(command, built, tmp_path):
    assert "the operator is OR" in command("search", built, "rice or elias")[2]
    assert "write OR" in command("search", built, "rice | elias")[2]
    assert command("search", built, '"or" OR rice')[2] == ""
    (tmp_path / "records").mkdir()
    (tmp_path / "records/a.jsonl").write_text('{"text": "a"}\n{"text": "b"}\n')
    assert "--records" in command("build", tmp_path / "records", tmp_path / "one")[2]
    assert command("build", tmp_path / "records", tmp_path / "two", "--records")[1].startswith("2 documents")


def test_info_terms_and_check(command, built):
    assert "documents           11\n" in command("info", built)[1]
    assert json.loads(command("info", built, "--json")[1])["bytes"] == sum(f.stat().st_size for f in built.rglob("*.*"))
    assert command("terms", built, "--prefix", "gol")[1].split() == [
        "term",
        "df",
        "m",
        "nbytes",
        "golomb",
        "4",
        "2",
        "1",
    ]
    assert [row["term"] for row in json.loads(command("terms", built, "--top", "1", "--json")[1])] == ["the"]
    assert command("check", built)[1].startswith("ok: 11 documents")
    next(built.glob("segments/*/terms.parquet")).unlink()
    assert command("check", built)[0] == 2


def test_changes_say_what_they_did(command, tmp_path, path):
    folder = tmp_path / "corpus"
    folder.mkdir()
    (folder / "a").write_text("fig")
    command("build", folder, path)
    (folder / "b").write_text("plum")
    (folder / "blob").write_bytes(b"\0\0")
    code, out, err = command("update", folder, path)
    assert (code, out, err.count("\n"), "1 problem" in err) == (0, "1 added, 0 replaced, 0 deleted\n", 1, True)
    assert command("problems", path)[1].split()[4:] == ["blob", "binary", "skipped"]
    assert command("add", folder / "a", path)[1] == "0 added, 1 replaced, 0 deleted\n"
    assert command("delete", "a", "z", path) == (
        1,
        "0 added, 0 replaced, 1 deleted\n",
        "gapindex: no document is named 'z'\n",
    )
    assert json.loads(command("compact", path, "--codec", "adaptive", "--json")[1])["codec"] == "adaptive"


def test_a_name_that_is_not_utf8_comes_out_as_a_path_that_opens(command, tmp_path, path, write_not_utf8):
    folder = tmp_path / "corpus"
    folder.mkdir()
    write_not_utf8(folder, b"caf\xe9\n.txt", "fig")
    command("build", folder, path)
    assert (folder / command("search", path, "fig", "-0")[1].rstrip("\0")).read_text() == "fig"


def test_a_closed_pipe_ends_the_command_quietly(path):
    gapindex.build(["a"] * 100_000, path)
    with subprocess.Popen([*COMMAND, "search", path, "a"], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        assert child.stdout.readline() == b"0\n"
        child.stdout.close()
        assert (child.stderr.read(), child.wait()) == (b"", 0)


def test_a_terminal_gets_a_progress_bar_and_no_control_sequences_from_names(tmp_path, path):
    (tmp_path / "corpus").mkdir()
    (tmp_path / "corpus/[red]\x1b[2J").write_text("fig")
    assert "Listing" in on_a_terminal("build", tmp_path / "corpus", path)
    assert on_a_terminal("search", path, "fig") == "[red]\\x1b[2J\r\n"


def test_a_warning_is_one_line_and_changes_nothing(command, built):
    code, out, err = command("search", built, "golomb || rice")
    assert (code, out) == command("search", built, "golomb rice")[:2]
    assert err == "gapindex: warning: '||' is not syntax, so the query was read as `golomb AND rice`; write OR\n"


def test_a_short_h_is_help_and_no_query(command, built):
    assert command("search", built, "-h") == command("search", "--help")
    assert command("build", "-h") == command("build", "--help")
    assert "Usage" not in command("search", built, "-huffman")[1] + command("search", built, "--", "-h")[1]
