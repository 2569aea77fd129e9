"""What every native module shares: words, bitmaps, vectors, the choice of kernels, interruption."""
