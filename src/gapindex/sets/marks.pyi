# Native callers only: see marks.pxd.
