import re

import pytest
from legacy_texts import SHORT_WESTERN, TEXTS

CASES = [(language, page) for language, (pages, _) in TEXTS.items() for page in pages]
FILLER = "def parse(line):  # split the line, and return its fields\n" * 3000


@pytest.mark.parametrize(("language", "page"), CASES)
@pytest.mark.parametrize("times", [1, 400])
def test_a_paragraph_and_a_long_text(write, read, language, page, times):
    text = f"{TEXTS[language][1]}\n" * times
    result = read(write("a", text.encode(page)))
    assert (result.texts[0] == text, result.reasons) == (True, [("a", "guessed", "encoding")])


def test_most_single_sentences(write, read, tmp_path):
    sentences = [(each, page) for language, page in CASES for each in re.split(r"(?<=[.?]) ", TEXTS[language][1])]
    for number, (sentence, page) in enumerate(sentences):
        write(f"{number:03}", sentence.encode(page))
    wrong = [each for each, text in zip(sentences, read(tmp_path).texts, strict=True) if each[0] != text]
    assert len(wrong) <= 0.07 * len(sentences)
    assert not [sentence for sentence, page in wrong if page == "cp1252"]


def test_short_western_text_alone_and_among_english(write, read):
    for text in [*SHORT_WESTERN, ", ".join(SHORT_WESTERN), "Thanks to José García, Zoë Müller and Søren Ångström."]:
        for whole in (text, f"{FILLER[:580]}{text}\n{FILLER[:580]}"):
            assert read(write("a", whole.encode("cp1252"))).texts == [whole]


def test_the_evidence_may_come_late(write, read):
    text = FILLER + TEXTS["Russian"][1]
    assert read(write("a", text.encode("koi8_r"))).texts[0] == text


def test_korean_escapes_hold_across_blocks(write, read, small_blocks):
    text = TEXTS["Korean"][1]
    assert read(write("a.csv", ("text\n" + f"{text}\n" * 100).encode("iso2022_kr"))).texts == [text] * 100


def test_the_english_around_two_words_does_not_decide(samples, read):
    assert "спелая айва" in read(samples / "english-with-cp1251.txt").texts[0]


@pytest.mark.parametrize(
    "around", [FILLER[:580] + "{}\n" + FILLER[:580], '<td class="label">{}</td>' + "<br>" * 200], ids=range(2)
)
def test_most_sentences_among_english_or_markup(write, read, around):
    sentences = [(re.split(r"(?<=[.?]) |。", TEXTS[language][1])[0][:40], page) for language, page in CASES]
    right = [each in read(write("a", around.format(each).encode(page))).texts[0] for each, page in sentences]
    assert sum(right) >= 0.85 * len(right)


def test_words_of_several_western_languages_among_english(write, read):
    text = "The café on the corner sells quince jelly.\nPlums ripen in August, naïve señor.\n"
    assert read(write("a", text.encode("cp1252"))).texts == [text]


@pytest.mark.parametrize(
    ("page", "text"),
    [
        ("gbk", "<p><ruby>東<rp>(</rp><rt>とう</rt><rp>)</rp>京<rp>(</rp><rt>きょう</rt><rp>)</rp></ruby></p>"),
        ("gbk", "<p><b>東</b>とう 薄读减驾<b>京</b>きょう</p>"),
        ("euc_jp", "<p><ruby>東<rp>(</rp><rt>とう</rt><rp>)</rp>京<rp>(</rp><rt>きょう</rt><rp>)</rp></ruby></p>"),
        ("big5", "<p>今天中午我不在公司，明天下午才回去。</p>"),
        (
            "gbk",
            "Orchard notes\nThe café serves water and crème, 3 plums and a fig. 图书馆开放\nQuince jelly is ready.\n",
        ),
    ],
    ids=range(5),
)
def test_short_east_asian_texts_that_look_like_another_page(write, read, page, text):
    assert read(write("a.txt", text.encode(page))).texts == [text]
