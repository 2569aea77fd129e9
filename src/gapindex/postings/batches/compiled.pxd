# These declarations are what other extensions may use.
include "batch_builder.pxd"
