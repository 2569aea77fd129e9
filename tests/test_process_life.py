"""Calls work wherever a program may make them: at exit, after an interrupt, without threads, and on a small stack."""

import os
import signal
import subprocess
import sys
import textwrap
import threading
from pathlib import Path

import pytest
from models import zipf_texts

import gapindex


@pytest.fixture
def run(path):
    """Run a script in a new interpreter, with an index at `path`, and give the lines that it prints."""
    records = [{"id": f"d{row}", "text": text, "title": "fig"} for row, text in enumerate(zipf_texts(3000))]
    gapindex.build(records, path, fields="title", detail="positions", stemmer="english", fold_accents=True)
    gapindex.add([{"id": "d1", "text": "éclairs é", "title": "plum"}], path)

    def run(script):
        head = f"import atexit, sys, threading, gapindex; path = {str(path)!r}\n"
        done = subprocess.run([sys.executable, "-c", head + textwrap.dedent(script)], capture_output=True, text=True)
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout.splitlines()

    return run


def test_an_open_index_imports_nothing(run):
    script = """
        import warnings
        warnings.simplefilter("ignore")
        index, regex = gapindex.open(path), gapindex.Regex("w1.")
        before = set(sys.modules)
        for query in ["w1 é", '"w1 w2"', "w1 NEAR/2 *2", regex, "titel:fig", "w1 or w2", "图书"]:
            index.names(index.search(query, within=[9, 1, 9], limit=5)[::-1])
            index.count(query), index.count_many([query] * 9), index.explain(query), index.highlight(query, "W1 é")
            index.rank("w1 éclairs", where=query, within=range(9))
        index.postings(""), index.frequencies("w1"), index.terms(field="title"), index.documents(), index.problems()
        index.info(), index.check()
        print(set(sys.modules) - before)
    """
    assert run(script) == ["set()"]


def test_ctrl_c_during_the_first_use_waits_for_the_imports(run):
    script = f"""
        import signal
        class Interrupter:
            def find_spec(self, name, *_):
                if name == "numpy.dtypes":  # The compiled core of numpy imports this while it loads.
                    signal.raise_signal({signal.SIGINT})
        sys.meta_path.insert(0, Interrupter())
        try:
            gapindex.open(path).search("w1")
        except KeyboardInterrupt:
            print("interrupted")
        del sys.meta_path[0]
        print(gapindex.open(path).search("éclair"))
    """
    assert run(script) == ["interrupted", "[2999]"]


@pytest.mark.parametrize(
    "start",
    ["atexit.register(flush)", "threading.Thread(target=lambda: (threading.main_thread().join(), flush())).start()"],
    ids=["atexit", "a thread that outlives the main one"],
)
def test_changes_are_made_while_the_interpreter_ends(run, start):
    script = f"""
        import pandas
        def flush():
            print(gapindex.delete("d2", path).deleted)
            print(gapindex.add([{{"id": "a", "text": "kiwi"}}], path, threads=1).added)
            print(gapindex.add(pandas.DataFrame({{"id": ["b"], "text": ["kiwi"], "title": [""]}}), path).added)
            gapindex.compact(path, threads=3)
            print(gapindex.open(path).count_many(["kiwi"] * 3, threads=2))
        {start}
    """
    assert run(script) == ["1", "1", "1", "[2 2 2]"]


def test_the_caller_does_the_work_where_no_thread_can_start(path, monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    index = gapindex.build(["fig", "fig plum"] * 500, path, threads=4, progress=True)
    assert index.count_many(["fig", "plum"] * 50, threads=4).tolist() == [1000, 500] * 50


@pytest.mark.skipif("asan" in os.environ.get("LD_PRELOAD", ""), reason="the sanitizer makes every frame larger")
def test_a_thread_with_a_small_stack_gets_an_answer_or_an_error(run):
    script = """
        index = gapindex.open(path)
        def ask(depth):
            text, query = "w1 w2", gapindex.Term("w1") & gapindex.Term("w2")
            for level in range(depth):
                text = f"w{level % 3 + 1} {'OR' if level % 2 else '-'}({text})"
                query = gapindex.Term("w3") | query if level % 2 else gapindex.Term("w1") & ~query
            answers = []
            for each in (text, query):
                try:
                    answers.append((index.rank("w1 w2 w7", where=each)[0].tolist(), index.explain(each)))
                    answers.append((index.count_many([each]).tolist(), index.highlight(each, "w1 w2")))
                except gapindex.QueryError as error:
                    assert "this thread's stack" in str(error)
            return answers
        def compare(depth):
            found = ask(depth)
            print(depth, len(found), all(each in right for each in found))
        threading.stack_size(64 * 1024)
        for depth in (0, 8, 20, 30, 40, 60, 199):
            right = ask(depth)
            thread = threading.Thread(target=compare, args=[depth])
            thread.start(), thread.join()
    """
    lines = run(script)
    assert lines[:2] + lines[-1:] == ["0 4 True", "8 4 True", "199 0 True"]
    assert [line.endswith("True") for line in lines] == [True] * 7


@pytest.mark.skipif("asan" in os.environ.get("LD_PRELOAD", ""), reason="the sanitizer makes every frame larger")
def test_a_helper_with_a_small_stack_leaves_a_deep_query_alone(run):
    script = """
        index = gapindex.build(["a b", "c", "d a"] * 70_000, detail="positions")
        query = "c OR d -(" * 199 + '"a b"' + ")" * 199
        threading.stack_size(64 * 1024)
        print({*index.count_many([query] * 20, threads=2).tolist(), index.count(query)})
    """
    assert run(script) == ["{140000}"]


@pytest.mark.skipif(not Path("/proc/self/maps").exists(), reason="reads the mappings in /proc")
@pytest.mark.parametrize(
    "call",
    [
        lambda index: index.count_many(["fig", "fig AND"] * 40, threads=2),
        lambda index: index.count_many(["fig", 5] * 40, threads=2),
        lambda index: index.search("fig AND"),
        lambda index: index.count("fig", within=[7]),
        lambda index: index.rank("fig", where="("),
        lambda index: index.highlight("(", "fig"),
        lambda index: index.names([7]),
    ],
)
def test_closing_unmaps_the_files_while_an_error_is_still_held(path, call):
    index = gapindex.build(["fig"], path, detail="freqs")
    mappings = [line for line in Path("/proc/self/maps").read_text().splitlines() if str(path) in line]
    assert {line.split()[1] for line in mappings} == {"r--p"}, "FUSE with direct_io refuses a shared mapping"
    with pytest.raises((gapindex.QueryError, TypeError, ValueError)) as held:
        call(index)
    index.close()
    assert held.traceback
    assert str(path) not in Path("/proc/self/maps").read_text()
