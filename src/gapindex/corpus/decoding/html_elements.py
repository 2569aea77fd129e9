"""Describes each HTML element to the scanner, following the standard's rules for parsing and rendering."""

_HEADINGS = "h1 h2 h3 h4 h5 h6"
_SECTIONS = f"""address article aside blockquote center dd details dialog dir div dl dt fieldset figcaption figure
    footer form header hgroup hr li main menu nav ol p pre section summary table ul xmp {_HEADINGS}"""
_TABLE_PARTS = "caption colgroup tbody td tfoot th thead tr"
_WALLS = "applet caption foreignobject marquee object table td template th"

# This lists the elements that have each trait. `Trait` in html_scanner.pxi says what the traits mean.
TRAITS = {
    "separates": f"""{_SECTIONS} br button caption desc img input legend noscript option q select svg td text
        textarea th title tr""",
    "unseen": "iframe noembed noframes rp script style template",
    "void": "area base basefont bgsound br col embed frame hr img input keygen link meta param source track wbr",
    "ignored": "body frameset head html",
    "raw": "iframe noembed noframes script style textarea title xmp",
    "escapable": "textarea title",
    "closes_paragraph": f"{_SECTIONS} listing search",
    "structural": f"{_SECTIONS} {_TABLE_PARTS} {_WALLS} button listing noscript search select",
    "wall": _WALLS,
    "table_part": f"{_TABLE_PARTS} table",
    "formatting": "a b big code em font i nobr s small strike strong tt u",
    "foreign": "math svg",
    "list": "dl menu ol ul",
    "reading": "rt rtc",
}

# A start tag on the left ends the open elements on the right. For example, <li> ends the previous <li>.
IMPLIED_ENDS = {
    "a": "a",
    "button": "button",
    "li": "li",
    "option": "option",
    "optgroup": "option optgroup",
    **dict.fromkeys(("dd", "dt"), "dd dt"),
    **dict.fromkeys(("rp", "rt"), "rp rt"),
    **dict.fromkeys(("rb", "rtc"), "rp rt rtc"),
    **dict.fromkeys(("td", "th"), "td th caption colgroup"),
    "tr": "td th tr caption colgroup",
    **dict.fromkeys(("tbody", "tfoot", "thead"), _TABLE_PARTS),
}

# The end tag of any heading ends any other heading, so the scanner treats them all as <h1>.
ALIASES = dict.fromkeys(_HEADINGS.split(), "h1")
