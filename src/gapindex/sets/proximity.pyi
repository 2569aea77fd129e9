# Native callers only: see proximity.pxd.
