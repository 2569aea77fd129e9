# Native callers only: see adaptive.pxd.
