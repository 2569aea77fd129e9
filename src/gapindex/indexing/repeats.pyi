# Native callers only: see repeats.pxd.
