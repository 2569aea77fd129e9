# These declarations are what other extensions may use.
include "filtering.pxd"
include "id_set.pxd"
include "array_merge.pxd"
include "algebra.pxd"
include "compressed.pxd"
include "phrase.pxd"
include "proximity.pxd"
include "pair_operations.pxd"
