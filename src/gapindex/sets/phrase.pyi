# Native callers only: see phrase.pxd.
