# These declarations are what other extensions may use.
include "vectors.pxd"
include "cpu.pxd"
include "interrupts.pxd"
include "bitmaps.pxd"
include "clock_cache.pxd"
