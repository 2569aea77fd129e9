"""Each codec for a block of ids is one file here. block_codec.pxd is their interface, and registry.pxi lists them."""
