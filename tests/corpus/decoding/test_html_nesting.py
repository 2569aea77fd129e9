import pytest
from selectolax import lexbor

COUNT = 9000
WORDS = [f"w{number}" for number in range(COUNT)]


@pytest.fixture
def parsed(monkeypatch):
    """The number of elements in each page that is parsed, which bounds its depth."""
    sizes, parser = [], lexbor.LexborHTMLParser

    def parse(html):
        page = parser(html)
        sizes.append(len(page.css("*")))
        return page

    monkeypatch.setattr(lexbor, "LexborHTMLParser", parse)
    return sizes


def page_of(unit):
    return "".join(unit.format(word) for word in WORDS)


@pytest.mark.parametrize(
    "unit",
    [
        "<div>{}",
        "<div/>{}",
        "<font>{} ",
        "<span>{} </x>",
        "<span><div>{}</span>",
        "<li><dd>{}",
        "<div title='></div>'>{}<!-- </div> --><script>'</div>'</script>",
    ],
)
def test_a_deep_page_is_parsed_in_bounded_sections_and_loses_no_word(write, read, parsed, unit):
    result = read(write("a.html", page_of(unit)))
    assert max(parsed) < 3100
    assert (result.texts[0].split(), result.reasons) == (WORDS, [("a.html", "repaired", "deep nesting")])


def test_what_is_hidden_around_a_deep_part_stays_hidden(write, read):
    assert read(write("a.html", "fig<div hidden>" + page_of("<div>{}"))).texts[0].split() == ["fig"]


@pytest.mark.parametrize(
    ("opening", "unit"),
    [
        ("", "<p>{}"),
        ("", "<p><font size=2>{}"),
        ("", "<a name=x>{}<br><img>"),
        ("<ul>", "<li><span>{}"),
        ("<table>", "<tr><td><font><b>{}</td>"),
        ("<svg>", "<path/><text>{}</text>"),
        ("", "{} <!-- <div> --><script>'<div>'</script>"),
        ("<div>" * 1000, "<br>{}"),
    ],
    ids=range(8),
)
def test_a_long_page_with_unclosed_tags_is_not_deep(write, read, opening, unit):
    result = read(write("a.html", opening + page_of(unit)))
    assert (result.texts[0].split(), result.problems) == (WORDS, [])
