"""Every layer may use these argument checks, Arrow helpers, escaped names and worker threads."""
