"""What every layer may use: argument checks, Arrow helpers, names as stored, and worker threads."""
