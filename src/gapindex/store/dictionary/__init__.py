"""The term dictionary: from a term to its lists."""
