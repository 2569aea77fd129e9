# Native callers only: see pair_operations.pxd.
