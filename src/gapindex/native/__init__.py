"""The native modules share these helpers for words, bitmaps, vectors, the choice of kernels and interrupts."""
