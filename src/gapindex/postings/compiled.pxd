# These declarations are what other extensions may use.
include "codecs/golomb.pxd"
include "codecs/registry.pxd"
include "cursor.pxd"
include "details.pxd"
include "term_lists.pxd"
include "encoder.pxd"
include "permutation.pxd"
