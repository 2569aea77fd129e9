"""Tells a remote storage what a query will read, so that it can fetch all the terms' bytes side by side.

The first round trip brings the terms' parts of the dictionaries. Those say where the lists are, for the second.
"""

from gapindex.text.reserved_terms import BOUNDARY


cdef enum:
    # These count the files that a term is read from, which are ids, frequencies and positions in that order.
    IDS_ONLY = 1
    WITH_FREQUENCIES = 2
    WITH_POSITIONS = 3


cdef list needs_of(Node node, size_t files=IDS_ONLY):
    """Give (field, part, files) for each term or Expansion."""
    if node is None:
        return []
    if isinstance(node, LeafNode):
        return [(node.field, node.term if type(node) is TermNode else node, files)]
    compares_positions = node.parts is not None and not isinstance(node, (JunctionNode, NotNode))
    files = WITH_POSITIONS if compares_positions else files
    needs = [(node.field, BOUNDARY, files)] if compares_positions and type(node) is not PhraseNode else []
    return needs + [need for part in node.inner_nodes() for need in needs_of(part, files)]


cdef int expect_lists(list segments, list needs) except -1:
    cdef SegmentSearcher segment
    cdef Expansion pattern
    for segment in segments:
        for field, part, _ in needs:
            if type(part) is bytes:
                segment.finder.dictionary.expect(qualified(field, part), qualified(field, part))
            else:
                pattern, prefix = part, field or b""
                least, beyond = prefix + pattern.start(), pattern.beyond(segment, prefix)
                segment.finder.dictionary.expect(least, beyond)
                if pattern.matches_words and segment.finder.words is not None:
                    segment.finder.words.expect(least, beyond)
    rows = [[rows_of_word(segment, field, (part,)) for field, part, _ in needs] for segment in segments]
    for segment, own in zip(segments, rows):
        for found, (_, _, files) in zip(own, needs):
            segment.finder.expect_lists(found, files)
    return 0
