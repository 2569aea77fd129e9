# Native callers only: see buckets.pxd.
