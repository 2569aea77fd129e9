# Native callers only: see term_scorer.pxd.
