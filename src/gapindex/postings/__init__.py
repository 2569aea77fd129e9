"""Lists of ids as bytes: blocks, skips, the cursor over them, and batches of decoded lists."""
