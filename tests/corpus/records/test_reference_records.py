import pytest

import gapindex
from gapindex import CorpusError

RIS = """\
TY  - JOUR
ID  - 7
T1  - Grafting <i>med</i>lars
N2  - Hawthorn makes a hardy
rootstock.
AB  - Hawthorn makes a hardy
rootstock.
AU  - First, A.
AU  - Second, B.
KW  - Fruit trees
Grafting
Y1  - 2019///
ER  -

TY  - BOOK
ID  - 7
BT  - Sloe gin
PY  - 2021/03/05/
DO  - 10.1000/sloe
ER  - \n"""
MEDLINE = """
PMID- 101
DP  - 2019 Mar-Apr
TI  - Grafting medlars on a hardy
      rootstock.
AB  - Hawthorn suits them.
      ER  - is part of this line.
MH  - *Fruit
MH  - Plant Roots/growth &\x20
      development
SO  - Orchard. 2019.

PMID- 102
BTI - Sloe gin
TT  - Prunelle
DP  - 2021
"""
RIS_TEXTS = ["Grafting medlars\nHawthorn makes a hardy\nrootstock.", "Sloe gin"]
MEDLINE_TEXTS = [
    "Grafting medlars on a hardy rootstock.\nHawthorn suits them. ER  - is part of this line.",
    "Sloe gin\nPrunelle",
]
SAVED = {
    "plain": str.encode,
    "windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "word processor": lambda text: text.replace("TI  -", "TI\xa0 –").replace("BTI -", "BTI –").encode(),
    "unended": lambda text: text.strip().encode(),
}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize(("format", "export", "texts"), [("ris", RIS, RIS_TEXTS), ("medline", MEDLINE, MEDLINE_TEXTS)])
def test_title_and_abstract_are_the_text(write, read, saved, format, export, texts):
    result = read(write("export.txt", SAVED[saved](export)), format=format)
    assert (result.texts, result.problems) == (texts, [])


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize(("format", "export", "texts"), [("ris", RIS, RIS_TEXTS), ("medline", MEDLINE, MEDLINE_TEXTS)])
def test_exports_that_were_joined(write, read, format, export, texts):
    result = read(write("export.txt", ("\ufeff" + export.lstrip()) * 60), format=format, id_field=False)
    assert (result.texts, result.problems) == (texts * 60, [])


def test_the_fields_of_ris(write):
    kinds = {"KW": "keyword", "AU": "keyword", "year": "number", "Y1": "number", "PY": "date", "title": "text"}
    index = gapindex.build(write("a.ris", RIS), format="ris", fields=kinds, store=["DO", "AU"])
    first = ['KW:"fruit trees" KW:grafting', 'AU:"Second, B."', "year:2019 Y1:2019", "title:medlars"]
    assert [index.search(query).tolist() for query in [*first, "year:>2020 PY:2021-03-05"]] == [[0]] * 4 + [[1]]
    assert index.documents().select(["name", "DO", "AU"]).to_pylist() == [
        {"name": "0", "DO": None, "AU": ["First, A.", "Second, B."]},
        {"name": "1", "DO": "10.1000/sloe", "AU": None},
    ]


def test_the_fields_of_medline(write):
    index = gapindex.build(
        write("a.nbib", MEDLINE), format="medline", fields={"MH": "keyword", "mesh": "keyword", "year": "number"}
    )
    assert index.facets("MH")["value"].to_pylist() == ["*Fruit", "Plant Roots/growth & development"]
    assert index.facets("mesh")["value"].to_pylist() == ["Fruit", "Plant Roots"]
    assert index.names(index.search("year:>2020")) == ["102"]


def test_text_between_references_is_a_problem(write, read):
    result = read(write("a.ris", f"\nProvider: a library\n{RIS}2.\n{RIS}\nThe end"), format="ris")
    assert result.texts == RIS_TEXTS * 2
    assert result.problems == [("a.ris", "skipped", "outside records", "text from line 2, and 2 more")]


@pytest.mark.parametrize(
    ("export", "format", "message"),
    [
        (RIS.removesuffix("ER  - \n"), "ris", "line 15: this reference does not end with an ER line"),
        (RIS.replace("ER  -\n", ""), "ris", "line 1: this reference does not end with an ER line"),
        (MEDLINE, "ris", "line 1: expected RIS references"),
        (RIS, "medline", "line 1: expected MEDLINE references"),
    ],
    ids=range(4),
)
def test_a_broken_export_is_an_error(write, read, export, format, message):
    with pytest.raises(CorpusError, match=f"export.txt, {message}"):
        read(write("export.txt", export), format=format)
