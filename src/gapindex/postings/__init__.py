"""This package stores lists of ids as bytes. It has blocks, skip tables, cursors, and batches of decoded lists."""
