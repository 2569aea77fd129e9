"""This package turns text into terms."""
