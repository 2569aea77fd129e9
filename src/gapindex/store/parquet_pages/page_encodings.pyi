# Native callers only: see page_encodings.pxd.
