# Native callers only: see max_score.pxd.
