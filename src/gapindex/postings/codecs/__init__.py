"""The codes for a block of ids, a module each. codec.pxd is their interface."""
