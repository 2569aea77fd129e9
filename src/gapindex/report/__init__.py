"""Measures how large lists are under each code, and which parts of an index take its bytes."""
