import re
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gapindex.text.compiled import CharacterTable, tokenize
from gapindex.text.folding import Folding

pytestmark = pytest.mark.usefixtures("kernels")

FOLDINGS = [Folding(*flags) for flags in [(False, False, False), (True, False, True), (False, True, False)]]
TABLES = {folding: CharacterTable(folding) for folding in FOLDINGS}
PLAIN, EXACT, UNACCENTED = TABLES.values()
TRICKY = "aiIİıe s_ßẞΣςᾳͅ.≠̧̣̖́̇\u00ad\u200d\u200b™½²㎏ﬁ１ｶﾞかが각ㅋ각กำุ่কোকো़كَّ\ufe0f"


def words(text, table=PLAIN, for_query=False):
    return [token.decode() for token, _ in tokenize(table, text, for_query)]


@given(st.text(st.characters(max_codepoint=127, exclude_characters="\x1b"), max_size=300), st.sampled_from([1, 1, 50]))
def test_ascii_is_cut_as_a_regular_expression_cuts_it(text, repeats):
    text *= repeats
    assert words(text) == re.findall("[a-z0-9]+", text.lower())
    assert words(text, EXACT) == re.findall(r"\w+", text)
    assert [position for _, position in tokenize(PLAIN, text, False)] == list(range(len(words(text))))


@given(st.text("абвЖЯЁёαΩéÉaZ9 ,—", max_size=200), st.sampled_from([1, 1, 60]))
def test_alphabets_are_cut_as_a_regular_expression_cuts_them(text, repeats):
    assert words(text * repeats) == re.findall(r"\w+", (text * repeats).lower())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Straße STRASSE ΟΔΟΣ οδος", "strasse strasse οδοσ οδοσ"),
        ("İzmir I\u0307zmir", "izmir izmir"),
        ("fiance\u0301e ﬁn ＡＢ１ 𝐁old", "fiancée fin ab1 bold"),
        ("Acme™Widget №5 10㎏ 1½ H₂O a≠b a=\u0338b", "acme widget no 5 10 kg 1 1 2 h2o a b a b"),
        ("water\u00adfall wa\u200dter\ufeff zero\u200bwidth", "waterfall water zero width"),
        ("किताब தமிழ்", "किताब தமிழ்"),
        ("isn’t a—b c\u00a0d 😀e\ud800f", "isn t a b c d e f"),
        ("м\u02bcяч м'яч Hawai\u02bbi ك\u0640\u0640تاب", "м яч м яч hawai i كتاب"),
        ("\x1b[1;31mred\x1b[0m g\x1b[01m\x1b[Kre\x1b(B\x1b[mp a\x1b[2Ab\x1b[?25lc \x1b[3", "red grep a b c 3"),
        ("用wifi看书", "用 wifi 看 看书 书"),
        ("ｶﾞｽ", "ガ ガス ス"),
        ("한국", "한 한국 국"),
        ("ที่นี่", "ที่ ที่นี่ นี่"),
        ("⼈口，山", "人 人口 口 山"),
    ],
)
def test_known_tokens(text, expected):
    assert words(text) == expected.split()


def test_options():
    assert words("Crème Łódź søster ёж किताब が", UNACCENTED) == ["creme", "lodz", "soster", "еж", "किताब", "が"]
    assert words("spin_Lock Éa_b", EXACT) == ["spin_Lock", "Éa_b"]


def test_a_query_has_only_the_pairs_at_their_positions():
    found = [(token.decode(), position) for token, position in tokenize(PLAIN, "a图书馆b 书", True)]
    assert found == [("a", 0), ("图书", 1), ("书馆", 2), ("b", 4), ("书", 5)]


@given(st.text(st.sampled_from(TRICKY) | st.characters(codec="utf-8"), max_size=6), st.sampled_from(FOLDINGS))
def test_the_table_agrees_with_the_rules(text, folding):
    # A combining acute makes the window take the rules themselves.
    assert [*words(text, TABLES[folding]), "x"] == words(text + " \u0301 x", TABLES[folding])


@given(st.text(st.sampled_from(TRICKY), max_size=12))
def test_canonically_equivalent_texts_have_the_same_tokens(text):
    assert words(unicodedata.normalize("NFC", text)) == words(unicodedata.normalize("NFD", text))


@pytest.mark.parametrize("phrase", ["naïve cafe\u0301,", "图书馆。", "a_b\u2014", "a\x1b[38;5:1mb,"])
def test_windows_never_cut_a_word(phrase):
    for padding in range(12):
        assert words(" " * padding + phrase * 1500) == words(phrase) * 1500


@pytest.mark.parametrize("marks", ["\u0301\u0316", "\u0f73", "\u0301\u0640\u0316", "\u0301\u200d\uff9e"])
def test_normalising_never_meets_a_long_run_of_marks(monkeypatch, marks):
    sizes, normalize = [], unicodedata.normalize
    monkeypatch.setattr(unicodedata, "normalize", lambda form, text: sizes.append(len(text)) or normalize(form, text))
    assert words(f"fig \u0301a{marks * 40_000} plum")[::2] == ["fig", "plum"]
    assert words("a" + "\u0301\u0316" * 40_000 + "b", UNACCENTED) == ["ab"]
    assert 256 < max(sizes) < 1000
