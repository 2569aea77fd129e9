"""Reads a corpus that is given as a path: a folder, an archive, one file or a pipe."""
