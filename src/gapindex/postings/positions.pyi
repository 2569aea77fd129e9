# Native callers only: see positions.pxd.
