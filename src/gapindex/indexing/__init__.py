"""Makes and changes segments, by inverting, spilling, merging and reordering."""
