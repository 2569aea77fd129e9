# Native callers only: see filtering.pxd.
