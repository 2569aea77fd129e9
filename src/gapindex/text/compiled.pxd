# These declarations are what other extensions may use.
include "characters.pxd"
include "scanner.pxd"
include "term_list.pxd"
include "edits.pxd"
