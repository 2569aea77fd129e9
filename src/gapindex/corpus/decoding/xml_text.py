"""Returns the text of XML and SGML, with their entities decoded."""

import re

SUFFIXES = (".xml", ".svg", ".rss", ".atom", ".rdf", ".xsl", ".xslt", ".nxml", ".tei", ".opml", ".xlf", ".xliff")
OPENING = re.compile(rb"\s{0,251}+<\?xml")

_ENTITY = re.compile(
    rb"&(?:#[0-9]{1,8}|#[xX][0-9a-fA-F]{1,8}|[A-Za-z][A-Za-z0-9]{1,31});|<!\[CDATA\[.*?(?:\]\]>|\Z)", re.DOTALL
)
_TAG = re.compile(rb"<!--.*?(?:-->|\Z)|<[/!?]?[A-Za-z][^<>]*+>|<!\[CDATA\[(.*?)(?:\]\]>|\Z)", re.DOTALL)


def xml_text(xml: bytes) -> bytes:
    from gapindex.corpus.decoding.compiled import without_inline_tags

    return with_entities_decoded(without_inline_tags(xml))


def with_entities_decoded(text: bytes) -> bytes:
    """Decode numeric entities and those that HTML names. The file's own definitions are not read, so others stay."""
    return _ENTITY.sub(_decoded, text) if b"&" in text else text


def without_tags(text: bytes) -> bytes:
    """Replace each tag with a space, and decode the entities."""
    return with_entities_decoded(_TAG.sub(rb" \1 ", text))


def _decoded(found: re.Match[bytes]) -> bytes:
    import html.entities

    if found[0].startswith(b"<"):
        return found[0]
    entity = found[0].decode()
    return (html.unescape(entity) if entity[1] == "#" else html.entities.html5.get(entity[1:], entity)).encode()
