import gzip
import mailbox
from email.message import EmailMessage
from typing import get_args

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from pyarrow import feather

from gapindex.corpus.read_options import Format
from gapindex.corpus.records.record_formats import FORMATS
from gapindex.errors import CorpusError

TABLE = pa.table({"id": ["a", "b"], "text": ["pear", "sloe"]})
PAIRS = [("a", "pear"), ("b", "sloe")]


def split(result):
    return [(name, text.split()) for name, text in result.pairs]


@pytest.mark.parametrize(
    ("options", "content"),
    [
        ({"format": "jsonl"}, '{"id": "a", "text": "pear"}\n{"id": "b", "text": "sloe"}'),
        ({"format": "csv"}, "id,text\na,pear\nb,sloe"),
        ({"format": "tsv", "columns": ["id", "url", "text"]}, "a\tx,y,z\tpear\nb\t\tsloe"),
        ({"columns": ["id", "text"]}, "a;pear\nb;sloe"),
        ({"columns": ["id", "text"]}, "id,text\na,pear\nb,sloe"),
    ],
)
def test_any_name(write, read, options, content):
    assert read(write("part-7", content), **options).pairs == PAIRS


def test_a_header_that_is_missing(write, read):
    with pytest.raises(CorpusError, match=r"header seems to be missing.*`columns=\['id', 'c2', 'text'\]`"):
        read(write("a.tsv", "D17\tsome name\tpears, quinces, and sloes\n"))
    with pytest.raises(CorpusError, match="line 1: expected 3 cells"):
        read(write("a.tsv", "1\tpear\n"), columns=["id", "x", "text"])


def test_arrow_files(write, read, tmp_path):
    feather.write_feather(TABLE, tmp_path / "a.feather", chunksize=1)
    with pa.ipc.new_stream(tmp_path / "a.arrow", TABLE.schema) as writer:
        writer.write(TABLE)
    stream = (tmp_path / "a.arrow").read_bytes()
    for path in (tmp_path / "a.feather", tmp_path / "a.arrow", write("b", gzip.compress(stream))):
        assert read(path, records=True).pairs == PAIRS
    with pytest.raises(CorpusError, match="damaged or cut short"):
        read(write("cut.arrow", stream[:-20]))


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_lines(write, read, small_blocks, ending):
    lines = ["pêche, sloe", "", '"pear'] * 700
    result = read(write("a.csv", ending.join(lines).encode("utf-16")), format="lines")
    assert split(result) == [(None, line.split()) for line in lines]


def test_trec(write, read, small_blocks):
    news = "<DOC>\n<DOCNO> N-{} </DOCNO><HL>p&ecirc;che</HL><TEXT>a < b<P>c<!-- d --></TEXT>\n</DOC>\n"
    web = "<doc><docno>W</docno><dochdr>HTTP</dochdr><script>x</script>s<b>loe</b></doc>stray<DOC id='G'>pear</DOC>"
    result = read(write("a", "".join(map(news.format, range(200))) + web), format="trec", fields="hl")
    assert split(result) == [
        *((f"N-{n}", ["pêche", "a", "<", "b", "c"]) for n in range(200)),
        ("W", ["sloe"]),
        ("G", ["pear"]),
    ]
    assert (result.values[0], result.reasons) == ((["pêche"],), [("a", "skipped", "outside records")])
    with pytest.raises(CorpusError, match="line 4: this <DOC> is not closed"):
        read(write("a", news.format(0) + "<DOC>" + news.format(1)), format="trec")


def test_mbox(read, tmp_path, small_blocks):
    box = mailbox.mbox(tmp_path / "a")
    for number in range(60):
        message = EmailMessage()
        message["Subject"], message["Message-ID"] = "pêche", f"<{number}@x>"
        message.set_content("From here\nслива", charset=["koi8-r", "utf-8"][number % 2], cte="8bit")
        box.add(message)
    box.close()
    result = read(tmp_path / "a", format="mbox", id_field="message-id", fields="subject")
    assert split(result) == [(f"<{number}@x>", ["pêche", ">From", "here", "слива"]) for number in range(60)]
    assert (result.values[0], result.problems) == ((["pêche"],), [])
    assert read(tmp_path / "a", format="mbox").names == [None] * 60


@pytest.mark.parametrize("name", ["jsonl", "csv", "trec", "mbox"])
def test_a_file_in_another_format(write, read, name):
    with pytest.raises(CorpusError, match=r"a\.txt, line 1"):
        read(write("a.txt", "Just some prose."), format=name)
    assert read(write("a.txt"), format=name).pairs == []


@pytest.mark.parametrize(
    ("name", "content"),
    [("a.csv", "id,text\na,fig\n~b,plum\n~"), ("a.jsonl", '{"id":"a","text":"fig"}\n~{"id":"b","text":"plum"}\n~')],
)
def test_nuls_between_records_are_left_out(write, read, name, content):
    result = read(write(name, content.replace("~", "\0" * 100)))
    assert (result.pairs, result.reasons) == ([("a", "fig"), ("b", "plum")], [(name, "repaired", "padding")])


def test_every_format_can_be_named():
    assert set(get_args(Format)) == set(FORMATS)


@pytest.mark.parametrize(("format", "save"), [("parquet", pq.write_table), ("arrow", feather.write_feather)])
def test_a_binary_format_whatever_the_name(tmp_path, write, read, format, save):
    save(pa.table({"text": ["fig", "plum"]}), tmp_path / "part-0")
    assert read(tmp_path / "part-0", format=format).texts == ["fig", "plum"]
    write("_SUCCESS")
    write("run.sh", "echo")
    assert read(tmp_path, format=format).names == ["_SUCCESS", "part-0:0", "part-0:1", "run.sh"]
    with pytest.raises(CorpusError, match=f"(?i)run.sh: expected an? {format} file"):
        read(tmp_path / "run.sh", format=format)
