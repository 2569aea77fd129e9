# Native callers only: see golomb.pxd.
