# Native callers only: see adaptive_1.pxd.
