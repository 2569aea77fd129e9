"""Imports and exports the indexes of other engines, as CIFF files and as PISA's binary collections."""
