# Native callers only: see ranked_word.pxd.
