# Native callers only: see registry.pxd.
