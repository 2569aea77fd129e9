"""This extension holds the native building blocks that every layer above uses."""

include "vectors.pxi"
include "cpu.pxi"
include "interrupts.pxi"
include "bitmaps.pxi"
include "clock_cache.pxi"
