import gzip
import random

import pytest
from exchange.witness import DOCUMENTS, LISTS, DocRecord, ciff_messages, content, framed, read_ciff_messages

import gapindex


@pytest.fixture
def saved(tmp_path):
    def save(data):
        (tmp_path / "in.ciff").write_bytes(data if isinstance(data, bytes) else framed(data))
        return tmp_path / "in.ciff"

    return save


def test_anserinis_export_comes_in_and_goes_out_the_same(shared, tmp_path):
    toy = shared / "data" / "toy.ciff"
    lists, documents = content(gapindex.import_index(toy, tmp_path / "idx"))
    assert documents == [("WSJ_1", 6), ("TREC_DOC_1", 4), ("DOC222", 6)]
    assert (len(lists), lists["text"], lists["simpl"]) == (9, [(0, 1), (1, 1), (2, 3)], [(1, 1), (2, 1)])
    gapindex.export_index(tmp_path / "idx", tmp_path / "out.ciff")
    original, again = read_ciff_messages(toy), read_ciff_messages(tmp_path / "out.ciff")
    original[0].description = again[0].description
    assert again == original


def test_gzip_goes_by_content(saved, tmp_path):
    data = framed(ciff_messages())
    (tmp_path / "plain.ciff.gz").write_bytes(data)
    for file in (saved(gzip.compress(data)), tmp_path / "plain.ciff.gz"):
        assert content(gapindex.import_index(file, tmp_path / "idx", overwrite=True)) == (LISTS, DOCUMENTS)


@pytest.mark.parametrize(("pack", "step"), [(bytes, 1), (gzip.compress, 7)])
def test_a_cut_anywhere_is_refused(saved, refusal, pack, step):
    data = pack(framed(ciff_messages()))
    for size in range(0, len(data), step):
        assert refusal(saved(data[:size]), threads=1).startswith("in.ciff: ")


def test_a_cut_is_placed(saved, refusal):
    whole = framed(ciff_messages()[:3])
    place = f"in.ciff: postings list 3 of 4, at byte {len(whole)}"
    assert refusal(saved(whole)) == f"{place}: the file ends before it"
    assert refusal(saved(framed(ciff_messages()[:4])[:-1])) == f"{place}: the file ends within it"
    assert refusal(saved(whole + b"\xff\xff\xff\xff\x7f")) == f"{place}: it claims to be longer than a message can be"


@pytest.mark.parametrize(
    ("message", "posting", "field", "value", "place", "why"),
    [
        (0, None, "version", 2, "header", "the version is 2"),
        (0, None, "all_documents", 2, "header", "hold 3 documents, but the whole collection has 2"),
        (0, None, "records", -1, "header", "negative"),
        (0, None, "lists", 3, "record 1 of 3", "some other kind of message"),
        (0, None, "records", 2, "goes on at byte", "after the 4 lists and 2 records"),
        (3, None, "df", 2, "list 3 of 4", "'text' has df 2, but its postings make it 3"),
        (3, None, "cf", 4, "list 3 of 4", "'text' has cf 4, but its postings make it 5"),
        (3, None, "term", "a-b", "in.ciff", "'a-b' has two lists"),
        (3, 1, "gap", 0, "list 3 of 4", "'text' has id 0 after 0"),
        (3, 2, "gap", 2, "list 3 of 4", "'text' has id 3, but there are 3 documents"),
        (3, 2, "gap", -1, "list 3 of 4", "negative"),
        (3, 2, "gap", 2**31 - 1, "list 3 of 4", "gaps add up"),
        (3, 1, "tf", 0, "list 3 of 4", "'text' has frequency 0 at id 1"),
        (3, 1, "tf", -1, "list 3 of 4", "negative"),
        (7, None, "id", 1, "record 3 of 3", "id 1 comes after 1"),
        (7, None, "id", 3, "record 3 of 3", "its id is 3, but there are 3 documents"),
        (7, None, "length", -1, "record 3 of 3", "negative"),
        (7, None, "name", "first", "ids 0 and 2", "both named 'first'"),
    ],
)
@pytest.mark.parametrize("pieces", ["tmp_path", "small_pieces"])
def test_an_inconsistency_is_named_and_placed(
    request, saved, refusal, pieces, message, posting, field, value, place, why
):
    request.getfixturevalue(pieces)
    messages = ciff_messages()
    setattr(messages[message] if posting is None else messages[message].postings[posting], field, value)
    error = refusal(saved(messages))
    assert place in error and why in error


@pytest.mark.parametrize(("text", "place"), [(b"text", "list 3 of 4"), (b"third", "record 3 of 3")])
def test_text_must_be_utf8(saved, refusal, text, place):
    error = refusal(saved(framed(ciff_messages()).replace(text, b"\xff" + text[1:])))
    assert place in error and "is not UTF-8" in error


def test_a_damaged_file_is_refused_or_read_as_protobuf_reads_it(saved, tmp_path):
    generator, data, accepted = random.Random(1), framed(ciff_messages()), 0
    for _ in range(80):
        damaged = bytearray(data)
        damaged[generator.randrange(len(data))] ^= 1 << generator.randrange(8)
        try:
            index = gapindex.import_index(saved(bytes(damaged)), tmp_path / "idx", overwrite=True, threads=1)
        except gapindex.CorpusError:
            continue
        accepted += 1
        _, lists, records = read_ciff_messages(tmp_path / "in.ciff")
        ours, documents = content(index)
        assert {term: [tf for _, tf in postings] for term, postings in ours.items()} == {
            found.term: [posting.tf for posting in found.postings] for found in lists if found.term
        }
        assert [documents[record.id] for record in records] == [(record.name, record.length) for record in records]
    assert 0 < accepted < 80


def test_unknown_fields_and_missing_totals_do_no_harm(saved, tmp_path):
    messages = ciff_messages()
    messages[0].all_lists = messages[0].all_documents = 0
    messages[-1].from_a_later_version = "news"
    assert content(gapindex.import_index(saved(messages), tmp_path / "idx")) == (LISTS, DOCUMENTS)


@pytest.mark.parametrize("total", [3, -1])
def test_the_total_of_lists_is_ignored(saved, tmp_path, total):
    messages = ciff_messages()
    messages[0].all_lists = total
    assert content(gapindex.import_index(saved(messages), tmp_path / "idx")) == (LISTS, DOCUMENTS)


def test_a_file_may_hold_only_some_lists_and_records(saved, tmp_path):
    header, head = ciff_messages()[:2]
    header.lists, header.records, header.all_documents = 1, 2, 5
    records = [DocRecord(id=1, name="b", length=4), DocRecord(id=3, name="d", length=9)]
    index = gapindex.import_index(saved([header, head, *records]), tmp_path / "idx")
    assert content(index) == ({"Head": LISTS["Head"]}, [("0", None), ("b", 4), ("2", None), ("d", 9), ("4", None)])
    assert index.problems().select(["name", "detail"]).to_pylist() == [
        {"name": "in.ciff", "detail": "3 of 5, named by their ids"}
    ]
    gapindex.export_index(tmp_path / "idx", tmp_path / "out.ciff")
    assert [record.length for record in read_ciff_messages(tmp_path / "out.ciff")[2]] == [1, 4, 7, 9, 0]


def test_a_file_without_frequencies_makes_an_index_without(saved, tmp_path, refusal, small_pieces):
    messages = ciff_messages({term: [(document, 0) for document, _ in found] for term, found in LISTS.items()})
    index = gapindex.import_index(saved(messages), tmp_path / "idx")
    assert (index.info()["detail"], index.postings("Head").tolist()) == ("docs", [0, 2])
    assert "has frequency 0" in refusal(saved(messages), detail="freqs")
    messages[4].postings[0].tf = 1
    assert "'é' has a frequency, but the first lists had none" in refusal(saved(messages))
    assert gapindex.import_index(saved(messages), tmp_path / "other", detail="docs").count("é") == 1
