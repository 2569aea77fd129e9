"""The term dictionary, which leads from a term to its lists."""
