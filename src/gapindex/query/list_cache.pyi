# Native callers only: see list_cache.pxd.
