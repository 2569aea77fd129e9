# Native callers only: see segment_searcher.pxd.
