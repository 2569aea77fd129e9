import csv
import gzip
import io
import json
import random
import tracemalloc

import pyarrow as pa
import pytest
from pyarrow import feather, parquet

from gapindex.corpus.records import json_layout, text_buffer
from gapindex.errors import CorpusError

LIMIT = 8 << 20


def refused_within(read, source, place, **options):
    """Returns the most memory that Python's objects took."""
    tracemalloc.start()
    try:
        with pytest.raises(CorpusError, match=f"{place}: the record is over"):
            read(source, max_document_bytes=LIMIT, **options)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("format", "opening", "filling", "line"),
    [
        ("csv", "id,text\n1,fig\n2,", 'a 5" disk ', 3),
        ("csv", 'id,text\n1,"', 'a ""ripe"",\nfig ', 2),
        ("tsv", "id\ttext\n", '"fig"\t', 2),
        ("jsonl", '{"text": "', 'a \\"ripe\\" fig} ', 1),
        ("jsonl", '{"text": "fig"}\n{"text": "', "fig ", 2),
        ("jsonl", '{"data": [{"text": "fig"},\n{"text": [', '"fig]",\n', 2),
        ("lines", "fig\n", "fig ", 2),
        ("trec", "<DOC><DOCNO>a</DOCNO>", "fig\n", 1),
        ("mbox", "From a Tue Feb  6 10:00:00 2001\nSubject: fig\n\n", "fig\n", 1),
    ],
    ids=range(9),
)
def test_a_record_over_the_limit_is_never_held(write, read, monkeypatch, format, opening, filling, line):
    monkeypatch.setattr(text_buffer, "BATCH_BYTES", 1 << 14)
    monkeypatch.setattr(text_buffer, "_SLACK_BYTES", 0)
    monkeypatch.setattr(json_layout, "_LOOKAHEAD_BYTES", 1 << 14)
    read(write("warm-up.csv", "text\nfig"))  # What a first reading imports would count too.
    path = write("a.gz", gzip.compress((opening + filling * (2 * LIMIT // len(filling))).encode(), 1))
    assert refused_within(read, path, f"line {line}", format=format) < LIMIT // 2


@pytest.mark.parametrize(("name", "save"), [("a.parquet", parquet.write_table), ("a.arrow", feather.write_feather)])
def test_a_cell_over_the_limit_is_not_copied(tmp_path, read, name, save):
    save(table := pa.table({"text": ["fig", "x" * (LIMIT + 1)]}), tmp_path / name)
    assert max(refused_within(read, source, "row 1") for source in (tmp_path / name, table)) < LIMIT // 2


def as_csv(texts, delimiter):
    csv.writer(out := io.StringIO(), delimiter=delimiter).writerows([("n", "text"), *enumerate(texts)])
    return out.getvalue()


@pytest.mark.parametrize(
    ("name", "spell"),
    [
        ("a.csv", lambda texts: as_csv(texts, ",")),
        ("a.tsv", lambda texts: as_csv(texts, "\t")),
        ("a.json", lambda texts: json.dumps([{"text": text, "n": [[1], {}]} for text in texts], indent=1)),
        ("a.jsonl", lambda texts: "\n".join(json.dumps({"text": text}) for text in texts)),
    ],
)
def test_the_end_of_a_long_record_is_never_missed(write, read, small_blocks, monkeypatch, name, spell):
    """The file is far over the limit, so to miss an end would refuse it."""
    monkeypatch.setattr(text_buffer, "_SLACK_BYTES", 20_000)
    rng = random.Random(0)
    texts = ["x" + "".join(rng.choices(rng.sample('a "\\\n,\t]}{é', 4), k=rng.randrange(900))) for _ in range(300)]
    assert read(write(name, spell(texts)), max_document_bytes=2000).texts == texts


@pytest.mark.parametrize("text", ['a 5" disk ' * 40, '"Yes" she said ' * 40])
def test_a_quote_that_encloses_no_cell_hides_no_end(write, read, small_blocks, monkeypatch, text):
    monkeypatch.setattr(text_buffer, "_SLACK_BYTES", 10_000)
    texts = ["fig " * 20] * 150 + [text] + ["fig " * 20] * 300
    assert (
        read(write("a.csv", "n,text\n" + "".join(f"1,{each}\n" for each in texts)), max_document_bytes=999).texts
        == texts
    )
