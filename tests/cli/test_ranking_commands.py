import gzip
import io
import json
from pathlib import Path

import ir_measures
import pytest

import gapindex

DOCUMENTS = [
    {"id": "a", "title": "Golomb codes", "text": "the gaps are coded\nfig"},
    {"id": "b", "title": "Rice", "text": "the golomb code of the gaps\nfig\nkiwi"},
    {"id": "c", "title": "Fruit", "text": "the plum\nfig"},
]


@pytest.fixture(autouse=True)
def built(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    gapindex.build(DOCUMENTS, "i", detail="positions", stemmer="english", fields="title", store="text")


def printed(ranked):
    return [f"{'abc'[id]}\t{score:.4f}" for id, score in zip(*ranked, strict=True)]


def test_the_options_of_ranking(run):
    index, flags = gapindex.open("i"), ["--stopwords", "english", "--weight", "title=2", "--k1", "2", "--b", "0.3"]
    options = {"stopwords": "english", "weights": {"title": 2}, "k1": 2, "b": 0.3}
    assert run("rank", "i", "the golomb", *flags)[0] == printed(index.rank("the golomb", **options))
    assert run("rank", "i", "the plum fig", "--stopwords", "the,fig", "--b", "0")[0] == printed(index.rank("plum", b=0))
    query = (gapindex.Prefix("gol") | gapindex.Term("fig")) & ~gapindex.Term("plum")
    assert run("search", "i", "(gol* OR fig) -plum", "--rank", *flags)[0] == printed(index.rank(query, **options))
    assert run("search", "i", "fig OR plum", "--rank", "--limit", "1", "-0")[0] == ["c\0"]
    for wrong in (["--rank", "--count"], ["--k1", "1"], ["--rank", "--weight", "title"]):
        run("search", "i", "fig", *wrong, status=2)


def test_show_marks_only_the_branches_that_matched(run):
    assert run("search", "i", "(fig plum) OR kiwi", "--show")[0] == ["b:3:kiwi", "c:1:the plum", "c:2:fig"]
    assert run("search", "i", "(fig title:fruit) OR kiwi", "--show")[0] == ["b:3:kiwi", "c:2:fig"]
    assert run("rank", "i", "the (plum", "--show", "--stopwords", "english")[0][1:] == ["c:1:the plum"]


def test_other_spellings_are_offered_when_nothing_matches(run):
    assert run("search", "i", "golumb gaps -plom", status=1) == (
        [],
        "gapindex: no document has 'golumb'; did you mean golomb?\n",
    )
    assert "did you mean codes?" in run("search", "i", "title:cides", status=1)[1]
    assert "did you mean code, coded?" in run("rank", "i", "cide", status=1)[1]
    assert run("search", "i", "plum kiwi", status=1)[1] == run("search", "i", "plum OR golumb")[1] == ""


TREC = """<top>\n<num> Number: 051\n<title> Topic: golomb\n gaps\n\n<desc> Description:\nfig\n</top>
<top><num>q2</num><title>plum &amp; kiwi</title></top>"""
TOPIC_FILES = {
    "tsv": b"51\tgolomb gaps\n\nq2\tplum & kiwi\n",
    "header": "﻿query\tnote\tQID\r\ngolomb gaps\tfig\t51\r\nplum & kiwi\t\tq2".encode("utf-16-le"),
    "topic header": b"topic\tquery\n51\tgolomb gaps\nq2\tplum & kiwi\n",
    "jsonl": gzip.compress(b'{"_id": 51, "text": "golomb gaps"}\n{"qid": "q2", "query": "plum & kiwi"}\n'),
    "array": json.dumps([{"id": 51, "title": "golomb gaps"}, {"id": "q2", "title": "plum & kiwi"}]).encode(),
    "trec": TREC.encode(),
    "web": b'<webtrack><topic number="51"><query>golomb gaps</query></topic>'
    b'<topic number="q2"><query>plum kiwi</query></topic>',
}


@pytest.mark.parametrize("kind", TOPIC_FILES)
def test_topics_give_a_run(run, kind):
    Path("topics").write_bytes(TOPIC_FILES[kind])
    lines, _ = run("rank", "i", "--topics", "topics")
    expected = gapindex.open("i").rank_many({"51": "golomb gaps", "q2": "plum kiwi"}).to_pylist()
    assert [line.split()[1::2] for line in lines] == [["Q0", str(row["rank"]), "gapindex"] for row in expected]
    assert list(ir_measures.read_trec_run(io.StringIO("\n".join(lines)))) == [
        (row["query"], row["name"], pytest.approx(row["score"], rel=1e-8)) for row in expected
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1\tfig\n2 plum", "line 2: expected an id, one tab"),
        ("1\tfig\tplum", "line 1: expected an id, one tab"),
        ("1\tfig\n1\tplum", "line 2: there is already a topic 1"),
        ("a b\tfig", "line 1: a topic needs an id without spaces"),
        ('{"id": 1, "text": "a"}\n{"id": 2}', "line 2: a topic is an object"),
        ('{"id": 1, "text": "a"}\n{"id"', "line 2: not valid JSON"),
        ("\n<top><num>1<desc>fig</top>", "line 2: topic 1 has no text"),
        ("", "has no topics"),
    ],
)
def test_bad_topics(run, content, message):
    Path("topics").write_text(content)
    assert message in run("rank", "i", "--topics", "topics", status=2)[1]


def test_a_name_with_a_space_stays_one_column(run):
    gapindex.add([{"id": "my file", "text": "lime"}], "i")
    Path("topics").write_text("1\tlime")
    lines, err = run("rank", "i", "--topics", "topics")
    assert (lines[0].split()[2], "'my file'" in err) == ("my%20file", True)
