# Native callers only: see array_merge.pxd.
