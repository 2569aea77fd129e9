from html.entities import html5

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from selectolax.lexbor import LexborHTMLParser

from gapindex.corpus.decoding.compiled import MAX_DEPTH, scan_html

BLOCKS = "br, button, caption, dd, div, dl, dt, h1, h2, hr, li, option, p, select, svg, table, td, text, textarea, th, title, tr, ul, xmp"  # noqa: E501
UNSEEN = "script, style, template, iframe, [hidden]:not(html, body, [hidden=until-found])"


def agree(html):
    """With the tree that a browser's parser makes."""
    page = LexborHTMLParser("<!DOCTYPE html>" + html)
    for node in page.css(f":is({BLOCKS})"):
        node.insert_before("\n")
        node.insert_after("\n")
    for node in reversed(page.css(f":is({UNSEEN})")):
        node.decompose()
    assert scan_html(html.encode())[0].decode().split() == page.root.text().split()


@pytest.mark.parametrize(
    "html",
    [
        "<p hidden>a<p>b<p hidden>c<div>d</div>",
        "<ul><li hidden>a<ul><li>b</ul>c<li>d</ul>e",
        "<dl><dt hidden>a<dd>b<dd hidden>c</dl>d",
        "<table><tr hidden><td>a<tr><td hidden>b<table><td>c</table>d<td>e</table>f",
        "<div hidden><table><td></div>a</table>b</div>c",
        "<span hidden><div>a</span>b</div>c</span>d",
        "a<b hidden>b<div>c</b>d</div>e",
        "<a hidden>a<a>b",
        "<h1 hidden>a</h2>b",
        "<select><option hidden>a<option>b</select>c",
        "a</div>b</p>c</br>d</>e",
        "<my-box hidden><other-box>a</other-box>b</my-box>c",
        "<img hidden>a<div hidden=until-found>b</div><div/>c",
        "<script><!--<script>a</script>b--></script>c<script><!--</script>d",
        "<svg><path hidden/><text>a<![CDATA[<b>]]></text></svg><![CDATA[c]]>d",
        "<textarea><b>&lt;</textarea><xmp><b>&lt;</xmp>",
        "<template><td></div>a</template>b",
        "&#0; &#128; &#x110000; &#xD800; &#99999999999; &#x; &#65b &notit; &ampx &é",
        " ".join(f"&{name}x" for name in html5),
    ],
    ids=lambda html: html[:30],
)
def test_implied_ends_and_odd_markup(html):
    agree(html)


PIECES = [*"<>/=\"' -!?&#;ab1é", "<i", "</i", "<br", "<!--", "-->", "<script>", "</script", "&amp", "&lt;", "<title>"]


@settings(max_examples=300)
@given(st.lists(st.sampled_from(PIECES), max_size=25))
def test_tags_are_cut_as_a_browser_cuts_them(pieces):
    agree("x" + "".join(pieces))


@pytest.mark.parametrize(
    ("opening", "unit", "ending"),
    [
        ("", "<div>", ""),
        ("", "<span></x>", ""),
        ("", "<li><dd><b>", ""),
        ("<a", " b=c", ">"),
        ("<select>", "<option>", ""),
    ],
)
def test_pages_that_take_a_parser_quadratic_time(opening, unit, ending):
    text, too_deep = scan_html(f"{opening}{unit * 200_000}{ending}fig".encode())
    assert (text.split(), too_deep) == ([b"fig"], False)


def test_a_page_past_the_limit_loses_no_word(write, read):
    result = read(write("a.html", "<i>" * MAX_DEPTH + "fig<div>plum"))
    assert (result.texts[0].split(), result.reasons) == (["fig", "plum"], [("a.html", "repaired", "deep nesting")])
