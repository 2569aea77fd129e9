# Native callers only: see batch_builder.pxd.
