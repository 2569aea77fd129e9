"""Lists the words that a ranking scores, each as (field, parts). The field is a prefix, or None for the text.

A part is a term or an Expansion. Most words have one part. On a stemmed index, a word may have two stems, and a prefix
has its own stem as a second part.
"""

from collections.abc import Iterable


cdef list plain_tokens(Planner planner, wanted, stop_words):
    """Give the tokens of a text, or of a list of words, without the stop words."""
    cdef list tokens
    if isinstance(wanted, str):
        tokens = planner.tokens(str.__str__(wanted))
    else:
        words = list(wanted) if isinstance(wanted, Iterable) else [wanted]
        if not all([isinstance(word, str) for word in words]):
            raise TypeError(f"expected a text, a list of tokens as str, or a Query, and not {wanted!r:.60}")
        tokens = as_tokens(words) if planner.searcher.table is None else planner.tokens(" ".join(words))
    planner.count_terms(len(tokens))
    if planner.searcher.table is None:
        planner.warn_of_spelling(tokens, True)
    tokens = [token for token, _ in tokens]
    dropped = () if stop_words is None else stop_words.places_in(tokens)
    return [token for place, token in enumerate(tokens) if place not in dropped] if dropped else tokens


cdef list words_of_text(Searcher searcher, wanted, stop_words):
    cdef list tokens = plain_tokens(planner_for(searcher), wanted, stop_words)
    if not searcher.stems:
        return [(None, (token,)) for token in tokens]
    searcher.analyzer.stemmer(QueryError)
    return [(None, tuple(sorted(set(terms)))) for terms in zip(*searcher.analyzer.stems(tokens))]


cpdef list written_words(Node query, bint with_expansions=False):
    """Give (field, token, parts) for each word that is not under a NOT. An expansion's token is empty."""
    cdef dict leaves_of = {}  # by the leaf as it was before stemming
    cdef LeafNode leaf
    for part in query.positive_parts(True):
        for leaf in part.leaves():
            leaves_of.setdefault(leaf if leaf.unstemmed is None else leaf.unstemmed, []).append(leaf)
    words = []
    for written, leaves in leaves_of.items():
        if with_expansions or type(written) is TermNode:
            parts = tuple([leaf.term if type(leaf) is TermNode else leaf for leaf in leaves])
            words.append((leaves[0].field, written.term if type(written) is TermNode else b"", parts))
    return words


cdef list words_of_query(Node query, stop_words):
    cdef list words = written_words(query, True)
    dropped = () if stop_words is None else stop_words.places_in([token for _, token, _ in words])
    return [(field, parts) for place, (field, _, parts) in enumerate(words) if place not in dropped]


cdef dict multiples_of(list words, dict weights):
    """Say how many times each word's score counts. A word of the text also counts in each field that has a weight."""
    cdef dict multiples = {}
    for word in words:
        multiples[word] = multiples.get(word, 0) + weights.get(word[0], 1)
        if weights and word[0] is None:
            for field, weight in weights.items():
                multiples[field, word[1]] = multiples.get((field, word[1]), 0) + weight
    return multiples
