"""A corpus that is a path: walking a folder, and reading its files, one file or a pipe."""
