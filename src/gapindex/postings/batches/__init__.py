"""Decoded lists in batches. They are apart from the codecs because they need Arrow, and a search does not."""
